package io.onefold.cli.proof.sim;

import io.onefold.cli.proof.check.Audit;
import io.onefold.cli.proof.check.CatalogAudit;
import io.onefold.cli.proof.check.Counts;
import io.onefold.core.block.Packer;
import io.onefold.core.block.Scope;
import io.onefold.core.block.SplitMix;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.Query;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.table.MemoryEntries;
import io.onefold.oracle.CatalogRules;
import io.onefold.oracle.state.Rules;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;

/**
 * Hosts, their network, and a catalog that never forgets. That Raft makes it so is for the oracle's
 * tests and the soak to show.
 */
final class World implements Catalog, AutoCloseable {
  final Fibers fibers = new Fibers();
  final Packer packer = new Packer();
  final List<Host> hosts = new ArrayList<>();
  final Random random;
  final Counts counts;
  final Network network;
  final Path scratch;

  /** Whether counts have been made wrong since the last scrub in a calm world. */
  boolean miscounted;

  private final Rules rules = CatalogRules.create();
  private final MemoryEntries catalog = new MemoryEntries();

  World(long seed, int replicas, List<Integer> diskCounts, Counts counts, Path scratch) {
    this.random = new Random(SplitMix.mix(seed));
    this.counts = counts;
    this.scratch = scratch;
    this.network = new Network(fibers, random, counts);
    change(new ClusterChange.Found("simulated", replicas));
    change(new BucketChange.Create(Client.BUCKET, Scope.random(random), "", Map.of()));
    diskCounts.forEach(disks -> hosts.add(new Host(this, hosts.size(), disks)));
    hosts.forEach(Host::start);
    beat();
  }

  @Override
  public <R> R change(Change<R> change) {
    return change(change, 0);
  }

  <R> R change(Change<R> change, long proposedAtMillis) {
    R answer = watch(() -> rules.apply(catalog, proposedAtMillis, change));
    if (change instanceof ManifestChange.Swap || change instanceof ObjectChange.Put) {
      disks().forEach(this::requireNamedReferences);
    }
    return answer;
  }

  @Override
  public <R> R query(Query<R> query) {
    return watch(() -> rules.answer(catalog, query));
  }

  <R> R deliver(NodeId node, NodeRequest<R> request) {
    for (Host host : hosts) {
      for (Disk disk : host.disks) {
        if (disk.node.equals(node)) {
          R answer = watch(() -> host.process().handle(node, request));
          if (request instanceof ReferenceRequest.LetGo) {
            requireNamedReferences(disk);
          }
          return answer;
        }
      }
    }
    throw new Refusal(Reason.UNAVAILABLE, "node " + node + " is no longer at its address");
  }

  /** A recount under way is told, as of any change, so that it never sees half of the error. */
  void miscountCatalog() {
    new Miscounts(random, counts)
        .strikeCatalog(rules.recounter().tracking(catalog, new ManifestChange.Drop(0)));
    miscounted = true;
  }

  CatalogAudit catalogAudit() {
    return new CatalogAudit(catalog);
  }

  List<Disk> disks() {
    return hosts.stream().flatMap(host -> host.disks.stream()).toList();
  }

  /** Has every process renew its session. */
  void beat() {
    hosts.forEach(host -> host.process().beat());
  }

  /** One beat of the coordinator, with the answers of the processes that can give one. */
  void tick() {
    change(new ClusterChange.Advance(true));
    hosts.forEach(host -> attempt(host.process()::beat));
  }

  /** Does work that a fault may break off. */
  void attempt(Runnable work) {
    try {
      watch(
          () -> {
            work.run();
            return Done.DONE;
          });
    } catch (Refusal refusal) {
      counts.add("work broken off as " + refusal.reason(), 1);
    }
  }

  void check(Runnable invariant) {
    try {
      invariant.run();
    } catch (AssertionError e) {
      fibers.fail(e);
    }
  }

  private void requireNamedReferences(Disk disk) {
    if (!disk.undercounted) {
      check(() -> disk.audit().requireNamedReferences(Audit.entries(this)));
    }
  }

  /** No fault excuses an exception that is not a refusal, or a request that makes no sense. */
  private <R> R watch(Supplier<R> work) {
    try {
      return work.get();
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      if (refusal.reason() == Reason.INTERNAL || refusal.reason() == Reason.INVALID) {
        fibers.fail(refusal);
      }
      throw refusal;
    }
  }

  @Override
  public void close() {
    packer.close();
  }
}
