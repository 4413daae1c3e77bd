package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Chunking;
import io.onefold.core.manifest.Extent;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.systemtest.audit.EventCounts;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A calm world for a scripted test: one replica, nodes A and B on a host each, and a gateway that
 * is also the coordinator.
 */
final class ScriptedScenario implements AutoCloseable {
  static final int A = 0;
  static final int B = 1;
  static final int GATEWAY = 2;

  final SimulatedCluster world;

  ScriptedScenario(long seed, Path scratch) {
    world = new SimulatedCluster(seed, 1, List.of(1, 1, 0), new EventCounts(), scratch);
  }

  static byte[] noise(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  SimulatedClient client() {
    return new SimulatedClient(world.hosts.get(GATEWAY).process());
  }

  SimulatedCoordinator duties() {
    return new SimulatedCoordinator(world.hosts.get(GATEWAY).process().links);
  }

  SimulatedDisk disk(int host) {
    return world.hosts.get(host).disks.get(0);
  }

  /** Has the gateway believe that the other node is down, until it next looks. */
  void aimAt(int host) {
    SimulatedHost other = world.hosts.get(host == A ? B : A);
    other.cutOffUntilMillis = Long.MAX_VALUE;
    try {
      duties().links().directory().refresh();
    } finally {
      other.cutOffUntilMillis = 0;
    }
  }

  void put(int host, String key, byte[] content) {
    aimAt(host);
    client().put(key, 1, content, Chunking.FIXED);
  }

  ReadPlan find(String key) {
    return client().find(key, new RequestedRange.Whole()).orElseThrow();
  }

  byte[] get(String key) {
    return client().read(find(key));
  }

  List<Extent> extents(String key) {
    return find(key).slice().orElseThrow().firstExtents();
  }

  /** Returns the number of extents moved. */
  long move(String key, int host) {
    return extents(key).stream()
        .mapToLong(extent -> duties().move(extent, List.of(disk(host).node)))
        .sum();
  }

  /** Frees all that the rules allow to be freed now. */
  void reclaim() {
    world.fibers.sleep(SimulatedCoordinator.GRACE.toMillis());
    world.tick();
    duties().release();
    duties().sweep();
    duties().compact(true);
  }

  /** Every test ends with an audit. */
  @Override
  public void close() {
    try (world) {
      assertThat(world.network.hasUnusedScripts()).as("a scripted request never came").isFalse();
      FinalAudit.requireExact(world);
    }
  }
}
