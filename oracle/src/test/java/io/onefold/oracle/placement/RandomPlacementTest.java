package io.onefold.oracle.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RandomPlacementTest {
  private final Map<NodeId, ObservedNode> nodes = new TreeMap<>();

  private NodeId add(String zone, String host, long freeBytes) {
    NodeId id = new NodeId(nodes.size());
    NodeReport report = new NodeReport(id, 0, 0, 0, freeBytes, freeBytes == 0, Optional.empty());
    nodes.put(
        id,
        new ObservedNode(
            new NodeRecord(id, 0, new ProcessAddress(host, 1), zone, false, NodeLifecycle.SERVING),
            Optional.of(report),
            Duration.ZERO));
    return id;
  }

  /** Knows the nodes of this moment, and those added later once it refreshes. */
  private PlacementPolicy placement(int replicas) {
    return placement(replicas, Formats.NEWEST);
  }

  private PlacementPolicy placement(int replicas, int format) {
    ClusterRecord cluster = ClusterRecord.founded("blue", replicas, format);
    Topology seen = new Topology(cluster, new TreeMap<>(nodes));
    TopologyProvider directory =
        new TopologyProvider() {
          @Override
          public Topology topology() {
            return seen;
          }

          @Override
          public Topology refresh() {
            return new Topology(cluster, nodes);
          }
        };
    return new RandomPlacement(directory, new Random(1));
  }

  @Test
  void nodesAreDrawnByTheirFreeSpace() {
    NodeId small = add("a", "one", 1_000);
    add("a", "one", 3_000);
    PlacementPolicy placement = placement(1);
    assertThat(
            IntStream.range(0, 4_000)
                .filter(draw -> placement.choose(List.of(), Set.of()).contains(small))
                .count())
        .isBetween(900L, 1_100L);
  }

  @Test
  void aSecondReplicaAvoidsTheZoneAndWhereItCanTheHost() {
    NodeId placed = add("a", "one", 1_000);
    add("a", "two", 1_000_000);
    NodeId sameHost = add("b", "one", 1_000_000);
    NodeId apart = add("c", "three", 1);
    assertThat(placement(2).choose(List.of(placed), Set.of())).containsExactly(apart);
    assertThat(placement(2).choose(List.of(placed), Set.of(apart))).containsExactly(sameHost);
  }

  @Test
  void tooFewZonesAndTooLittleSpaceAreDistinguishedAfterARefresh() {
    NodeId first = add("a", "one", 1_000);
    PlacementPolicy placement = placement(2);
    assertThatThrownBy(() -> placement.choose(List.of(), Set.of()))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
    add("b", "two", 0);
    assertThatThrownBy(() -> placement.choose(List.of(), Set.of()))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.FULL);
    NodeId late = add("c", "three", 1_000);
    assertThat(placement.choose(List.of(), Set.of())).containsExactlyInAnyOrder(first, late);
  }

  @Test
  void withAZoneDownAWriteTakesEveryZoneAndThenEveryNodeThatItCan() {
    NodeId a = add("a", "one", 1_000);
    NodeId b = add("b", "two", 1);
    assertThat(placement(3).choose(List.of(), Set.of())).containsExactlyInAnyOrder(a, b);
    NodeId alsoA = add("a", "one", 1_000);
    assertThat(placement(3).choose(List.of(), Set.of())).containsExactlyInAnyOrder(a, alsoA, b);
    assertThat(placement(3).choose(List.of(a, b), Set.of(alsoA))).isEmpty();
    assertThatThrownBy(() -> placement(3).choose(List.of(a, alsoA), Set.of(b)))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
    assertThatThrownBy(() -> placement(3, Formats.FIRST).choose(List.of(), Set.of()))
        .hasMessageContaining("onefold upgrade");
  }

  @Test
  void preferredNodesAreTakenOnlyWhereAnyWriteCouldGo() {
    NodeId a = add("a", "one", 1);
    NodeId alsoA = add("a", "one", 1_000_000);
    NodeId b = add("b", "two", 1);
    add("b", "two", 1_000_000);
    NodeId full = add("c", "three", 0);
    NodeId draining = add("c", "three", 1_000);
    ObservedNode before = nodes.get(draining);
    nodes.put(
        draining,
        new ObservedNode(
            new NodeRecord(
                draining, 0, before.member().address(), "c", false, NodeLifecycle.DRAINING),
            before.report(),
            Duration.ZERO));
    NodeId down = add("c", "three", 1_000);
    nodes.put(down, new ObservedNode(nodes.get(down).member(), Optional.empty(), Duration.ZERO));
    NodeId c = add("c", "three", 1);
    NodeId forgotten = new NodeId(-1);

    assertThat(placement(3).choosePreferring(List.of(forgotten, full, draining, down, a, alsoA, b)))
        .containsExactly(a, b, c);
    assertThat(placement(2).choosePreferring(List.of(a, b, c))).containsExactly(a, b);
    assertThat(placement(4).choosePreferring(List.of(a, alsoA, b))).containsExactly(a, b, c, alsoA);
  }
}
