package io.onefold.coordinator.plan;

import static io.onefold.coordinator.plan.TestTopologies.id;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.topology.NodeLifecycle;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ExactDuplicatePlannerTest {
  private static List<PlannedMove> plan(TestTopologies topology, long... references) {
    Map<NodeId, List<DedupNodeRequest.ExtentCopy>> copiesByNode = new LinkedHashMap<>();
    for (int node = 0; node < references.length; node++) {
      copiesByNode.put(
          id(node),
          List.of(
              new DedupNodeRequest.ExtentCopy(Fingerprint.FIRST, 1000, references[node], 1000)));
    }
    return ExactDuplicatePlanner.plan(copiesByNode, topology.terrain());
  }

  private static List<NodeId> targets(List<PlannedMove> moves) {
    assertThat(moves).hasSize(1);
    return moves.get(0).pieces().get(0).targets();
  }

  @Test
  void duplicatesGoToTheNodeWithMostCopies() {
    List<PlannedMove> moves = plan(new TestTopologies(3, 1), 1, 5, 2);
    assertThat(targets(moves)).containsExactly(id(1));
    assertThat(moves.get(0).references()).isEqualTo(3);
  }

  @Test
  void aTieGoesToTheEmptierNode() {
    TestTopologies topology = new TestTopologies(3, 1);
    topology.set(2, "z", NodeLifecycle.SERVING, 0.05);
    assertThat(targets(plan(topology, 1, 1, 1))).containsExactly(id(2));
  }

  @Test
  void aCopyWithOverAThousandReferencesStays() {
    assertThat(plan(new TestTopologies(3, 1), 5000, 1001, 1000).get(0).vacated())
        .containsExactly(id(2));
    assertThat(plan(new TestTopologies(2, 1), 5000, 1001)).isEmpty();
  }

  @Test
  void replicasStayInDifferentZones() {
    TestTopologies topology = new TestTopologies(4, 2);
    topology.set(1, "zone 0", NodeLifecycle.SERVING, 0.1);
    assertThat(targets(plan(topology, 9, 8, 1, 2))).containsExactly(id(0), id(3));
    assertThat(plan(topology, 1, 1)).isEmpty();
  }

  @Test
  void aDrainingNodeIsNoTarget() {
    TestTopologies topology = new TestTopologies(2, 1);
    topology.set(0, "z", NodeLifecycle.DRAINING, 0.1);
    assertThat(targets(plan(topology, 9, 1))).containsExactly(id(1));
  }
}
