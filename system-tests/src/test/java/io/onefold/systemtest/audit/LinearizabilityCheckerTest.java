package io.onefold.systemtest.audit;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The checker that the soak and the simulation rely on must tell valid histories from invalid. */
class LinearizabilityCheckerTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "WRITE 1 1 2; READ 1 3 4; WRITE 0 5 6; READ 0 7 8",
        "WRITE 1 1 9; READ 0 2 3; READ 1 4 5",
        "WRITE 1 1 4; WRITE 2 2 3; READ 1 5 6",
        "WRITE 1 1 2; ATTEMPT 2 3 4; READ 1 5 6; READ 2 7 8",
        "ATTEMPT 0 1 2; WRITE 1 3 4; READ 0 5 6"
      })
  void acceptsWhatSomeOrderExplains(String history) {
    LinearizabilityChecker.requireLinearizable("key", parse(history));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "WRITE 1 1 2; READ 0 3 4",
        "WRITE 1 1 2; WRITE 2 3 4; READ 1 5 6",
        "WRITE 1 1 9; READ 1 2 3; READ 0 4 5",
        "WRITE 1 1 2; WRITE 0 3 4; READ 1 5 6",
        "READ 1 1 2; ATTEMPT 1 3 4",
        "WRITE 1 1 2; ATTEMPT 2 3 4; READ 2 5 6; READ 1 7 8",
        "WRITE 1 1 2; READ 0 3 4; ATTEMPT 0 5 6",
        "ATTEMPT 0 1 2; WRITE 1 3 4; READ 0 5 6; WRITE 2 7 8; READ 0 9 10"
      })
  void refusesLostStaleAndFutureValues(String history) {
    assertThatThrownBy(() -> LinearizabilityChecker.requireLinearizable("key", parse(history)))
        .hasMessageContaining("no order explains");
  }

  private static List<RecordedOperation> parse(String history) {
    return Stream.of(history.split("; ", -1))
        .map(operation -> operation.split(" ", -1))
        .map(
            words ->
                new RecordedOperation(
                    RecordedOperation.Kind.valueOf(words[0]),
                    Long.parseLong(words[1]),
                    Long.parseLong(words[2]),
                    Long.parseLong(words[3])))
        .toList();
  }
}
