package io.onefold.oracle.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.call.Address;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class FoundingTest {
  private static final List<Address> JOIN =
      List.of(new Address("a", 1), new Address("b", 1), new Address("c", 1));

  /** A letter for each oracle: blank, restored, silent, or the digit of its group. */
  private static Seat decide(int self, String oracles) {
    Map<Address, Standing> answers = new HashMap<>();
    for (int i = 0; i < JOIN.size(); i++) {
      char kind = oracles.charAt(i);
      Optional<Long> group =
          Character.isDigit(kind) ? Optional.of((long) (kind - '0')) : Optional.empty();
      if (kind != 's') {
        answers.put(
            JOIN.get(i), new Standing(new PeerId(i), group, kind == 'r', JOIN, Optional.empty()));
      }
    }
    return Founding.decide(answers.get(JOIN.get(self)), answers, 99);
  }

  @Test
  void onlyTheFirstOfAllBlankOraclesFounds() {
    assertThat(decide(0, "bbb")).isEqualTo(new Seat(99, true));
    assertThatThrownBy(() -> decide(1, "bbb")).hasMessage("it waits for a:1 to found the catalog");
  }

  @Test
  void nothingIsFoundedWhileAnOracleIsSilent() {
    assertThatThrownBy(() -> decide(0, "bbs")).hasMessageContaining("c:1 did not");
    assertThatThrownBy(() -> decide(0, "rbs")).hasMessageContaining("c:1 did not");
  }

  @Test
  void aBlankOracleJoinsTheOneGroupThatItFinds() {
    assertThat(decide(0, "bs7")).isEqualTo(new Seat(7, false));
    assertThatThrownBy(() -> decide(0, "b78")).hasMessageContaining("different catalogs");
  }

  @Test
  void aRestoredOracleFoundsOnlyAmongBlankOnes() {
    assertThat(decide(2, "bbr")).isEqualTo(new Seat(99, true));
    assertThatThrownBy(() -> decide(0, "bbr")).hasMessageContaining("restored oracle at c:1");
    assertThatThrownBy(() -> decide(2, "b7r")).hasMessageContaining("b:1 must be emptied");
    assertThatThrownBy(() -> decide(2, "rbr")).hasMessageContaining("a:1 must be emptied");
  }
}
