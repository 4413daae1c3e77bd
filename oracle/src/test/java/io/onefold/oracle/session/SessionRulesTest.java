package io.onefold.oracle.session;

import static io.onefold.oracle.SampleCluster.NODES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.SampleCluster;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SessionRulesTest {
  private final SampleCluster cluster = new SampleCluster();

  private void tick(int times) {
    for (int tick = 0; tick < times; tick++) {
      cluster.change(new ClusterChange.AdvanceEpoch(true));
    }
  }

  private NodeLifecycle lifecycle(NodeId node) {
    return NodeMembershipRules.find(cluster.entries, node).orElseThrow().lifecycle();
  }

  @Test
  void aClusterIsFoundedOnce() {
    assertThat(cluster.change(new ClusterChange.CreateCluster("green", 3)))
        .extracting(ClusterRecord::id, ClusterRecord::replicas)
        .containsExactly("blue", 2);
  }

  @Test
  void theFenceNeverPassesTheOldestPinOfALiveProcess() {
    Epoch session = cluster.open(0, Map.of());
    for (int round = 0; round < 10; round++) {
      tick(4);
      cluster.change(new ClusterChange.RenewSession(0, session, session, session));
    }
    assertThat(cluster.state().fence()).isEqualTo(session);
    Epoch now = cluster.state().epoch();
    cluster.change(new ClusterChange.RenewSession(0, session, now, now));
    assertThat(cluster.state().fence()).isEqualTo(now);
  }

  @Test
  void aDelayedRenewalDoesNotTakeTheFenceBack() {
    Epoch session = cluster.open(0, Map.of());
    Epoch now = cluster.advance().epoch();
    cluster.change(new ClusterChange.RenewSession(0, session, now, now));
    cluster.change(new ClusterChange.RenewSession(0, session, session, session));
    assertThat(cluster.state().fence()).isEqualTo(now);
  }

  @Test
  void aSilentSessionExpiresByTicksAndNotByTheClock() {
    Epoch session = cluster.open(0, Map.of());
    cluster.nowMillis += Duration.ofDays(1).toMillis();
    for (int epoch = 0; epoch < 20; epoch++) {
      assertThat(cluster.advance().fence()).isEqualTo(session);
    }
    tick(5);
    assertThat(cluster.state().fence()).isEqualTo(cluster.state().epoch());
    assertThatThrownBy(
            () -> cluster.change(new ClusterChange.RenewSession(0, session, session, session)))
        .hasMessageContaining("has ended");
  }

  @Test
  void anEarlierRunsClosingLeavesTheNewSessionAlone() {
    Epoch earlier = cluster.open(0, Map.of());
    Epoch later = cluster.open(0, Map.of());
    cluster.change(new ClusterChange.CloseSession(0, earlier));
    assertThat(cluster.advance().fence()).isEqualTo(later);
  }

  @Test
  void aRestartIsNotTakenForARollback() {
    Epoch session = cluster.open(0, Map.of());
    cluster.open(0, Map.of(NODES.get(0), session));
    assertThat(cluster.state().deletesHeld()).isFalse();
  }

  @Test
  void aCatalogThatIsBehindANodeHoldsDeletesHoweverFarItHasCountedSince() {
    Epoch forgotten = cluster.state().epoch().next();
    tick(50);
    Epoch session = cluster.open(0, Map.of(NODES.get(0), forgotten));
    assertThat(session.incarnation()).isGreaterThan(forgotten.incarnation());
    assertThatThrownBy(
            () ->
                cluster.query(
                    new ManifestQuery.Strays(session.incarnation(), NODES.get(0), List.of())))
        .hasMessageContaining("delete nothing");
    assertThat(cluster.open(1, Map.of(NODES.get(1), forgotten)).incarnation())
        .isEqualTo(session.incarnation());
  }

  @Test
  void aRestoreFencesAllNamesAndHoldsDeletesUntilThatIncarnationIsAccepted() {
    Epoch session = cluster.open(0, Map.of());
    UniqueName running = cluster.name();
    cluster.change(new ClusterChange.StraysCollected(NODES.get(0), session));
    RestoreRules.begin(cluster.entries, cluster.nowMillis);
    long incarnation = cluster.state().epoch().incarnation();

    assertThat(ClusterRecordTable.admits(cluster.state(), running)).isFalse();
    assertThat(cluster.query(new ClusterQuery.StrayWatermarks())).isEmpty();
    assertThatThrownBy(
            () -> cluster.change(new ClusterChange.RenewSession(0, session, session, session)))
        .hasMessageContaining("has ended");
    assertThatThrownBy(() -> cluster.change(new ClusterChange.AllowDeletes(session.incarnation())))
        .isInstanceOf(Refusal.class);
    assertThatThrownBy(() -> cluster.query(new ManifestQuery.Releases(incarnation, NODES.get(0))))
        .hasMessageContaining("delete nothing");

    cluster.change(new ClusterChange.AllowDeletes(incarnation));
    assertThat(cluster.query(new ManifestQuery.Releases(incarnation, NODES.get(0)))).isEmpty();
    assertThatThrownBy(
            () -> cluster.change(new ClusterChange.StraysCollected(NODES.get(0), session)))
        .isInstanceOf(Refusal.class);
  }

  @Test
  void aNewNodeAtAnOldAddressReplacesTheOldUntilThatReturns() {
    NodeRecord newNode = SampleCluster.member(new NodeId(9), 0);
    NodeRecord moved =
        new NodeRecord(
            newNode.id(), 9, newNode.address(), newNode.zone(), false, NodeLifecycle.SERVING);
    long version = cluster.state().membersVersion();
    cluster.change(new ClusterChange.OpenSession(9, moved.address(), List.of(moved), Map.of()));
    assertThat(lifecycle(NODES.get(0))).isEqualTo(NodeLifecycle.REPLACED);
    assertThat(lifecycle(NODES.get(1))).isEqualTo(NodeLifecycle.SERVING);
    assertThat(cluster.state().membersVersion()).isGreaterThan(version);
    cluster.open(0, Map.of());
    assertThat(lifecycle(NODES.get(0))).isEqualTo(NodeLifecycle.SERVING);
  }

  @Test
  void aDrainOutlastsARestartAndAStaleAssignmentIsRefused() {
    cluster.change(
        new ClusterChange.SetNodeLifecycle(
            NODES.get(0), NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
    cluster.open(0, Map.of());
    assertThat(lifecycle(NODES.get(0))).isEqualTo(NodeLifecycle.DRAINING);
    assertThatThrownBy(
            () ->
                cluster.change(
                    new ClusterChange.SetNodeLifecycle(
                        NODES.get(0), NodeLifecycle.REPLACED, NodeLifecycle.FORGOTTEN)))
        .hasMessageContaining("has changed");
  }

  @Test
  void aFormatOnlyRisesAndFormat1StateKeepsItsBytes() {
    InMemoryKeyValueStore entries = new InMemoryKeyValueStore();
    CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
    rules.apply(entries, 0, new ClusterChange.CreateCluster("b", 3, 1));
    assertThat(HexFormat.of().formatHex(entries.get(new byte[] {'C'})))
        .isEqualTo("016203" + "0100" + "0100" + "000000");

    Epoch before = rules.answer(entries, new ClusterQuery.State()).orElseThrow().epoch();
    ClusterRecord raised = rules.apply(entries, 0, new ClusterChange.RaiseFormat(2));
    assertThat(raised.format()).isEqualTo(2);
    assertThat(raised.epoch()).isGreaterThan(before);
    assertThat(rules.apply(entries, 0, new ClusterChange.RaiseFormat(1))).isEqualTo(raised);
    assertThat(rules.apply(entries, 0, new ClusterChange.AdvanceEpoch(true)).format()).isEqualTo(2);
  }

  @Test
  void aChangeToAFormatOfALaterReleaseCannotBeRead() {
    byte[] raise =
        Codecs.of(CatalogChange.class).encode(new ClusterChange.RaiseFormat(Formats.NEWEST));
    raise[raise.length - 1]++;
    assertThatThrownBy(() -> Codecs.of(CatalogChange.class).decode(raise))
        .isInstanceOf(MalformedException.class);
  }
}
