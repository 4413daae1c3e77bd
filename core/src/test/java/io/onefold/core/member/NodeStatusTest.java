package io.onefold.core.member;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.NodeState;
import io.onefold.core.call.Address;
import io.onefold.core.manifest.NodeId;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NodeStatusTest {
  @ParameterizedTest
  @CsvSource({"SERVING, DOWN", "DRAINING, DOWN", "REPLACED, DOWN", "DRAINED, DRAINED"})
  void aNodeOutOfReachIsDownUnlessItWasFreeToLeave(Duty duty, NodeState state) {
    Member member = new Member(new NodeId(1), 1, new Address("127.0.0.1", 9010), "a", false, duty);

    assertThat(new NodeStatus(member, Optional.empty(), Duration.ofHours(1)).state())
        .isEqualTo(state);
  }
}
