package io.onefold.systemtest.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.DedupScope;
import io.onefold.core.block.SplitMix;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.RestoreRules;
import io.onefold.systemtest.audit.CatalogAudit;
import io.onefold.systemtest.audit.EventCounts;
import io.onefold.systemtest.audit.NodeAudit;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Simulated hosts, their network, and an in-memory catalog that never loses a change. The oracle's
 * tests and the soak check that Raft provides such a catalog.
 */
final class SimulatedCluster implements Catalog, AutoCloseable {
  final DeterministicScheduler scheduler = new DeterministicScheduler();
  final StoredBlockCodec packer;
  final List<SimulatedHost> hosts = new ArrayList<>();
  final Random random;
  final EventCounts counts;
  final SimulatedNetwork network;
  final Path scratch;

  /** Whether wrong counts were injected since the last scrub that ran without faults. */
  boolean miscounted;

  /** Nodes that answer no request, though their processes run. */
  final Set<NodeId> silentNodes = new HashSet<>();

  private final CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
  private final InMemoryKeyValueStore catalog = new InMemoryKeyValueStore();

  SimulatedCluster(
      long seed, int replicas, List<Integer> diskCounts, EventCounts counts, Path scratch) {
    this.random = new Random(SplitMix.mix(seed));
    this.counts = counts;
    this.packer = new StoredBlockCodec(DataKeyHolder.holding(DataKey.generate(new Random(seed))));
    this.scratch = scratch;
    this.network = new SimulatedNetwork(scheduler, random, counts);
    change(new ClusterChange.CreateCluster("simulated", replicas));
    change(
        new BucketChange.Create(SimulatedClient.BUCKET, DedupScope.random(random), "", Map.of()));
    diskCounts.forEach(disks -> hosts.add(new SimulatedHost(this, hosts.size(), disks)));
    hosts.forEach(SimulatedHost::start);
    heartbeat();
  }

  @Override
  public <R> R change(CatalogChange<R> change) {
    return change(change, 0);
  }

  <R> R change(CatalogChange<R> change, long proposedAtMillis) {
    R answer = failOnUnexpectedError(() -> rules.apply(catalog, proposedAtMillis, change));
    if (change instanceof ManifestChange.Swap || change instanceof ObjectChange.Put) {
      disks().forEach(this::requireNamedReferences);
    }
    return answer;
  }

  @Override
  public <R> R query(CatalogQuery<R> query) {
    return failOnUnexpectedError(() -> rules.answer(catalog, query));
  }

  <R> R deliver(NodeId node, NodeRequest<R> request) {
    for (SimulatedHost host : hosts) {
      for (SimulatedDisk disk : host.disks) {
        if (disk.node.equals(node) && !silentNodes.contains(node)) {
          R answer = failOnUnexpectedError(() -> host.process().handle(node, request));
          if (request instanceof ReferenceOrCopyRequest.ReleaseReferences) {
            requireNamedReferences(disk);
          } else if (request instanceof DataRequest.StoreKnown) {
            counts.add(
                answer.equals(true) ? "inline references taken" : "inline references declined", 1);
          }
          return answer;
        }
      }
    }
    throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " is no longer at its address");
  }

  /**
   * Injects a wrong count. A running recount tracks it like any change, so it never sees half of
   * it.
   */
  void miscountCatalog() {
    new WrongCountInjector(random, counts)
        .corruptCatalog(rules.recounter().tracking(catalog, new ManifestChange.Drop(0)));
    miscounted = true;
  }

  /** Returns a copy of the catalog as it is now. */
  KeyValueView backUpCatalog() {
    InMemoryKeyValueStore backup = new InMemoryKeyValueStore();
    copy(catalog, backup);
    return backup;
  }

  /** Puts an older copy in the catalog's place, without telling it so. */
  void rollBackCatalog(KeyValueView backup) {
    try (Cursor row = catalog.scanAll()) {
      while (row.next()) {
        catalog.delete(row.key());
      }
    }
    copy(backup, catalog);
  }

  void restoreCatalog(KeyValueView backup) {
    rollBackCatalog(backup);
    RestoreRules.begin(catalog, 0);
  }

  private static void copy(KeyValueView from, MutableView to) {
    try (Cursor row = from.scanAll()) {
      while (row.next()) {
        to.put(row.key(), row.value());
      }
    }
  }

  CatalogAudit catalogAudit() {
    return new CatalogAudit(catalog);
  }

  List<SimulatedDisk> disks() {
    return hosts.stream().flatMap(host -> host.disks.stream()).toList();
  }

  /** Makes every process renew its session. */
  void heartbeat() {
    hosts.forEach(host -> host.process().heartbeat());
  }

  /**
   * Advances the epoch, as the coordinator does, and lets each reachable process send a heartbeat.
   */
  void advanceEpoch() {
    change(new ClusterChange.AdvanceEpoch(true));
    hosts.forEach(host -> attempt(host.process()::heartbeat));
  }

  /** Lets every node finish the work after a rebuild or an upgrade. No upload may be under way. */
  void catchUp() {
    disks().forEach(disk -> disk.coverage.raise());
    advanceEpoch();
    heartbeat();
    hosts.forEach(SimulatedHost::catchUp);
    assertThat(disks()).noneMatch(SimulatedDisk::isRebuilding);
  }

  /** Runs work that a fault may interrupt. A refusal is counted, not thrown. */
  void attempt(Runnable work) {
    try {
      failOnUnexpectedError(
          () -> {
            work.run();
            return Done.DONE;
          });
    } catch (Refusal refusal) {
      counts.add("work interrupted by " + refusal.reason(), 1);
    }
  }

  void check(Runnable invariant) {
    try {
      invariant.run();
    } catch (AssertionError e) {
      scheduler.fail(e);
    }
  }

  private void requireNamedReferences(SimulatedDisk disk) {
    if (disk.undercounted) {
      return;
    }
    List<ManifestEntry> entries = NodeAudit.entries(this);
    check(
        disk.isRebuilding()
            ? () -> disk.audit().requireNamedExtents(entries)
            : () -> disk.audit().requireNamedReferences(entries));
  }

  /**
   * Runs work, and fails the test on an internal error or an invalid request, whatever the faults.
   */
  private <R> R failOnUnexpectedError(Supplier<R> work) {
    try {
      return work.get();
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      if (refusal.reason() == RefusalReason.INTERNAL || refusal.reason() == RefusalReason.INVALID) {
        scheduler.fail(refusal);
      }
      throw refusal;
    }
  }

  @Override
  public void close() {
    packer.close();
  }
}
