package io.onefold.coordinator.rebalance;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class RebalanceSpaceModelTest {
  private static final long GIB = 1L << 30;

  private final Map<NodeId, ObservedNode> nodes = new LinkedHashMap<>();

  @Test
  void sharesFollowCapacity() {
    NodeId small = add("a", 100, 40);
    NodeId large = add("a", 300, 40);

    assertThat(fills(1).sources()).containsExactly(small);
    assertThat(fills(1).targets()).containsExactly(large);
    assertThat(fills(1).excessBytes()).isEqualTo(20 * GIB);
  }

  @Test
  void withAsManyZonesAsReplicasEachZoneIsLevelledByItself() {
    add("a", 100, 30);
    add("a", 100, 30);
    add("b", 100, 60);

    assertThat(fills(2).imbalance()).isZero();
  }

  @Test
  void aLargeZoneTakesNoMoreThanOneReplicaOfEverything() {
    add("a", 1000, 60);
    add("b", 100, 30);
    add("c", 100, 30);

    assertThat(fills(2).imbalance()).isZero();
  }

  @Test
  void aMoveFillsNoNodePastItsRoom() {
    NodeId source = add("a", 100, 99);
    NodeId target = add("a", 100, 89);

    assertThat(fills(1).allowance(source, target)).isEqualTo(GIB);
  }

  @Test
  void anEmptyClusterIsLevel() {
    add("a", 100, 0);
    add("b", 200, 0);

    assertThat(fills(1).isLevel()).isTrue();
  }

  private NodeId add(String zone, long capacityGib, long storedGib) {
    NodeId id = new NodeId(nodes.size() + 1L);
    NodeRecord member =
        new NodeRecord(
            id, 1, new ProcessAddress("localhost", 1), zone, false, NodeLifecycle.SERVING);
    NodeReport report =
        new NodeReport(
            id, 1, storedGib * GIB, storedGib * GIB, capacityGib * GIB, false, Optional.empty());
    nodes.put(id, new ObservedNode(member, Optional.of(report), Duration.ZERO));
    return id;
  }

  private RebalanceSpaceModel fills(int replicas) {
    return new RebalanceSpaceModel(
        new Topology(ClusterRecord.founded("test", replicas, Formats.NEWEST), nodes),
        nodes.values().stream().flatMap(node -> node.report().stream()).toList(),
        nodes.keySet());
  }
}
