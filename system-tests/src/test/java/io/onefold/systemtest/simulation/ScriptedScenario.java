package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Chunking;
import io.onefold.core.manifest.Extent;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.gateway.content.InlineDedupTotals;
import io.onefold.systemtest.audit.EventCounts;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A cluster without random faults, for a scripted test: one replica, nodes A and B on a host each,
 * and a gateway that is also the coordinator.
 */
final class ScriptedScenario implements AutoCloseable {
  static final int A = 0;
  static final int B = 1;
  static final int GATEWAY = 2;

  final SimulatedCluster cluster;

  ScriptedScenario(long seed, Path scratch) {
    cluster = new SimulatedCluster(seed, 1, List.of(1, 1, 0), new EventCounts(), scratch);
  }

  static byte[] randomBytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  SimulatedClient client() {
    return new SimulatedClient(cluster.hosts.get(GATEWAY).process());
  }

  SimulatedCoordinator coordinator() {
    return new SimulatedCoordinator(cluster.hosts.get(GATEWAY).process().context);
  }

  SimulatedDisk disk(int host) {
    return cluster.hosts.get(host).disks.get(0);
  }

  /** Makes the gateway see the other node as down, until it next refreshes its directory. */
  void directWritesTo(int host) {
    SimulatedHost other = cluster.hosts.get(host == A ? B : A);
    other.cutOffUntilMillis = Long.MAX_VALUE;
    try {
      coordinator().context().directory().refresh();
    } finally {
      other.cutOffUntilMillis = 0;
    }
  }

  void put(int host, String key, byte[] content) {
    directWritesTo(host);
    client().put(key, 1, content, Chunking.FIXED);
  }

  /** Writes to whichever node the gateway remembers or draws. */
  void putInline(String key, byte[] content) {
    client().writingInline().put(key, 1, content, Chunking.FIXED);
  }

  InlineDedupTotals inlineTotals() {
    return cluster.hosts.get(GATEWAY).process().contents.inlineTotals();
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
        .mapToLong(extent -> coordinator().move(extent, List.of(disk(host).node)))
        .sum();
  }

  /** Loses and rebuilds a node's index, and lets its process open a session. */
  void loseIndex(int host) {
    cluster.hosts.get(host).loseIndex(disk(host));
    cluster.hosts.get(host).process().heartbeat();
  }

  /** Waits out the grace period, then releases references, collects strays and compacts. */
  void reclaim() {
    cluster.scheduler.sleep(SimulatedCoordinator.GRACE.toMillis());
    cluster.advanceEpoch();
    coordinator().release();
    coordinator().collectStrays();
    coordinator().compact(true);
  }

  /** Every test ends with an audit. */
  @Override
  public void close() {
    try (cluster) {
      assertThat(cluster.network.hasUnusedScripts()).as("a scripted request never came").isFalse();
      cluster.catchUp();
      FinalAudit.requireExact(cluster);
    }
  }

  /** The same bytes with one changed in every block, so that only a patch can share them. */
  static byte[] edited(byte[] bytes, int edition) {
    byte[] copy = bytes.clone();
    for (int at = edition; at < copy.length; at += 4096) {
      copy[at] ^= 1;
    }
    return copy;
  }

  boolean isPatched(String key) {
    return extents(key).stream().anyMatch(extent -> extent.patch().isPresent());
  }

  /** Runs work just before the next request of this type is delivered. */
  void before(Class<?> request, Runnable work) {
    cluster.network.intercept(
        request,
        delivery -> {
          work.run();
          delivery.run();
        });
  }
}
