package io.onefold.coordinator.context;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.EpochLeaseSource;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.TopologyProvider;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/**
 * The cluster services that background work uses, with helpers for parallel and paged requests.
 *
 * <p>Thread-safe. The helpers block, and throw a {@code Refusal} if a request fails.
 *
 * @param threads runs work on several nodes in parallel
 */
public record ClusterContext(
    Catalog catalog,
    NodeClient nodes,
    TopologyProvider directory,
    EpochLeaseSource leases,
    Clock clock,
    Executor threads) {
  /**
   * Runs {@code work} for each item, {@code parallelism} at a time, and returns the sum of the
   * results.
   */
  public <T> long sumOver(Collection<T> items, int parallelism, ToLongFunction<T> work) {
    Queue<T> remaining = new ConcurrentLinkedQueue<>(items);
    Supplier<Long> worker =
        () -> {
          long sum = 0;
          for (T item = remaining.poll(); item != null; item = remaining.poll()) {
            sum += work.applyAsLong(item);
          }
          return sum;
        };
    List<CompletableFuture<Long>> workers =
        Stream.generate(() -> CompletableFuture.supplyAsync(worker, threads))
            .limit(Math.min(parallelism, items.size()))
            .toList();
    try {
      return workers.stream().mapToLong(Refusal::join).sum();
    } finally {
      remaining.clear();
    }
  }

  public <R> R await(NodeId node, ControlRequest<R> request) {
    return Refusal.join(nodes.ask(node, request));
  }

  /**
   * Passes the entries that have a replica on any of the nodes to {@code work}, one page at a time.
   */
  public void forEntriesOn(List<NodeId> holders, Consumer<List<ManifestEntry>> work) {
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent()) {
      ManifestQuery.EntryPage page =
          catalog.query(new ManifestQuery.EntriesOn(holders, from.get()));
      if (!page.entries().isEmpty()) {
        work.accept(page.entries());
      }
      from = page.next();
    }
  }

  public List<ManifestEntry> entriesAt(Collection<ExtentPosition> positions) {
    return BatchSplitter.of(List.copyOf(positions), ControlRequest.MAX_ITEMS).stream()
        .flatMap(batch -> catalog.query(new ManifestQuery.EntriesAt(batch)).stream())
        .toList();
  }

  /** The number of entries with a replica on any of the nodes. */
  public long countOn(List<NodeId> holders) {
    long count = 0;
    Optional<byte[]> from = holders.isEmpty() ? Optional.empty() : Optional.of(new byte[0]);
    while (from.isPresent()) {
      ManifestQuery.Count step = catalog.query(new ManifestQuery.CountOn(holders, from.get()));
      count += step.entries();
      from = step.next();
    }
    return count;
  }

  /** Reads the stripe sets from the catalog. Format 1 has none. */
  public StripeSets stripeSets() {
    return directory.topology().cluster().hasFlexibleLayouts()
        ? catalog.query(new ClusterQuery.CurrentStripeSets())
        : StripeSets.NONE;
  }

  /** The hidden entries of those of the extents that are bases of patches. */
  public Map<Fingerprint, ManifestEntry> basesAmong(Collection<Fingerprint> extents) {
    Map<Fingerprint, ManifestEntry> bases = new LinkedHashMap<>();
    if (!extents.isEmpty() && directory.topology().cluster().format() > Formats.FIRST) {
      BatchSplitter.of(extents.stream().distinct().toList(), ControlRequest.MAX_ITEMS).stream()
          .flatMap(batch -> catalog.query(new PatchQuery.Bases(batch)).stream())
          .forEach(base -> bases.put(base.extent().fingerprint(), base));
    }
    return bases;
  }

  /** The entries that are patches against a base, up to {@code limit} of them. */
  public List<ManifestEntry> usersOfBase(Fingerprint base, int limit) {
    List<ManifestEntry> users = new ArrayList<>();
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent() && users.size() < limit) {
      ManifestQuery.EntryPage page =
          catalog.query(new PatchQuery.UsersOfBase(base, from.get(), limit - users.size()));
      users.addAll(page.entries());
      from = page.next();
    }
    return users;
  }
}
