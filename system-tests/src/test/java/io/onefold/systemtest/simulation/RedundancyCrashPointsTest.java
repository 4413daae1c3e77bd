package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Chunking;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.systemtest.audit.EventCounts;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Interrupts each change of an extent's layout at each of its steps in turn. */
class RedundancyCrashPointsTest {
  private static final int NODE = 0;
  private static final int COORDINATOR = 4;
  private static final byte[] FIRST = ScriptedScenario.randomBytes(1, 9_000);
  private static final byte[] SECOND = ScriptedScenario.randomBytes(2, 9_000);
  private static final Optional<ErasureCode> CODE = Optional.of(new ErasureCode(2, 1));

  @RegisterExtension final LogOnFailure log = new LogOnFailure();
  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource({NODE + ",true", NODE + ",false", COORDINATOR + ",true", COORDINATOR + ",false"})
  void aCrashOrAFailureAtAnyStepLosesNothing(int victim, boolean crashes) {
    int step =
        SimulatedHost.FaultTrigger.atEachStep(crashes, trigger -> runWithFault(victim, trigger));
    assertThat(step).isGreaterThan(10);
  }

  /** Returns false if the work ended before the fault fired. */
  private boolean runWithFault(int victim, SimulatedHost.FaultTrigger trigger) {
    log.clear();
    try (SimulatedCluster cluster =
        new SimulatedCluster(1, 3, List.of(1, 1, 1, 1, 0), new EventCounts(), scratch)) {
      client(cluster).put("first", 1, FIRST, Chunking.FIXED);
      putWithTwoZonesDown(cluster);
      SimulatedHost host = cluster.hosts.get(victim);

      host.armFault(trigger);
      cluster.attempt(() -> changeLayouts(cluster));
      boolean fired = !host.disarmFault();
      host.restoreService();
      cluster.heartbeat();

      requireReadable(cluster);
      coordinator(cluster).repair();
      requireReadable(cluster);
      FinalAudit.requireExact(cluster);
      requireReadableWithoutAnyOneNode(cluster);
      return fired;
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("at step " + trigger.countdown() + ": " + e.getMessage(), e);
    }
  }

  private static void putWithTwoZonesDown(SimulatedCluster cluster) {
    List<SimulatedHost> down = cluster.hosts.subList(2, 4);
    down.forEach(host -> host.cutOffUntilMillis = Long.MAX_VALUE);
    client(cluster).put("second", 2, SECOND, Chunking.FIXED);
    down.forEach(host -> host.cutOffUntilMillis = 0);
  }

  /** Spreads, lowers, seals, rebuilds fragments for a drain, and unseals. */
  private static void changeLayouts(SimulatedCluster cluster) {
    SimulatedCoordinator coordinator = coordinator(cluster);
    coordinator.repair();
    coordinator.setRedundancy(2, CODE);
    coordinator.repair();
    coordinator.seal();
    cluster.change(
        new ClusterChange.SetNodeLifecycle(
            cluster.hosts.get(1).disks.get(0).node, NodeLifecycle.SERVING, NodeLifecycle.DRAINING));
    coordinator.repair();
    coordinator.setRedundancy(2, Optional.empty());
    coordinator.repair();
  }

  private static void requireReadableWithoutAnyOneNode(SimulatedCluster cluster) {
    for (SimulatedDisk disk : cluster.disks()) {
      cluster.silentNodes.add(disk.node);
      requireReadable(cluster);
      cluster.silentNodes.clear();
    }
  }

  private static void requireReadable(SimulatedCluster cluster) {
    SimulatedClient client = client(cluster);
    assertThat(client.read(client.find("first", new RequestedRange.Whole()).orElseThrow()))
        .isEqualTo(FIRST);
    assertThat(client.read(client.find("second", new RequestedRange.Whole()).orElseThrow()))
        .isEqualTo(SECOND);
  }

  private static SimulatedClient client(SimulatedCluster cluster) {
    return new SimulatedClient(cluster.hosts.get(COORDINATOR).process());
  }

  private static SimulatedCoordinator coordinator(SimulatedCluster cluster) {
    return new SimulatedCoordinator(cluster.hosts.get(COORDINATOR).process().context);
  }
}
