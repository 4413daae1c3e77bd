package io.onefold.oracle.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.ClusterState;
import io.onefold.core.member.Directory;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Member;
import io.onefold.core.member.NodeReport;
import io.onefold.core.member.NodeStatus;
import io.onefold.core.member.Placement;
import io.onefold.core.member.Topology;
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
  private final Map<NodeId, NodeStatus> nodes = new TreeMap<>();

  private NodeId add(String zone, String host, long freeBytes) {
    NodeId id = new NodeId(nodes.size());
    NodeReport report = new NodeReport(id, 0, 0, 0, freeBytes, freeBytes == 0, Optional.empty());
    nodes.put(
        id,
        new NodeStatus(
            new Member(id, 0, new Address(host, 1), zone, false, Duty.SERVING),
            Optional.of(report),
            Duration.ZERO));
    return id;
  }

  /** Knows the nodes of this moment, and those added later once it refreshes. */
  private Placement placement(int replicas) {
    ClusterState cluster =
        new ClusterState("blue", replicas, Epoch.ZERO, Epoch.ZERO, 0, 0, false, Formats.NEWEST);
    Topology seen = new Topology(cluster, new TreeMap<>(nodes));
    Directory directory =
        new Directory() {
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
    Placement placement = placement(1);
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
  void tooFewZonesAndTooLittleRoomAreToldApartAfterAFreshLook() {
    NodeId first = add("a", "one", 1_000);
    Placement placement = placement(2);
    assertThatThrownBy(() -> placement.choose(List.of(), Set.of()))
        .hasFieldOrPropertyWithValue("reason", Reason.UNAVAILABLE);
    add("b", "two", 0);
    assertThatThrownBy(() -> placement.choose(List.of(), Set.of()))
        .hasFieldOrPropertyWithValue("reason", Reason.FULL);
    NodeId late = add("c", "three", 1_000);
    assertThat(placement.choose(List.of(), Set.of())).containsExactlyInAnyOrder(first, late);
  }
}
