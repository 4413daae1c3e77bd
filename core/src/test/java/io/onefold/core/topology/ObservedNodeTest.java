package io.onefold.core.topology;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ObservedNodeTest {
  @ParameterizedTest
  @CsvSource({"SERVING, DOWN", "DRAINING, DOWN", "REPLACED, DOWN", "DRAINED, DRAINED"})
  void anUnreachableNodeIsDownUnlessItWasDrained(NodeLifecycle lifecycle, NodeAvailability state) {
    NodeRecord member =
        new NodeRecord(
            new NodeId(1), 1, new ProcessAddress("127.0.0.1", 9010), "a", false, lifecycle);

    assertThat(new ObservedNode(member, Optional.empty(), Duration.ofHours(1)).state())
        .isEqualTo(state);
  }
}
