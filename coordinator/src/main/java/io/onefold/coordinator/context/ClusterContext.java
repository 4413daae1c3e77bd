package io.onefold.coordinator.context;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.EpochLeases;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.NodeDirectory;
import java.time.Clock;
import java.util.Collection;
import java.util.List;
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
 * The cluster, as background work needs it.
 *
 * @param threads for work on several nodes at once
 */
public record ClusterContext(
    Catalog catalog,
    NodeClient nodes,
    NodeDirectory directory,
    EpochLeases leases,
    Clock clock,
    Executor threads) {
  /** Does blocking work for each item, {@code width} at a time, and adds up what it counts. */
  public <T> long sumOver(Collection<T> items, int width, ToLongFunction<T> work) {
    Queue<T> left = new ConcurrentLinkedQueue<>(items);
    Supplier<Long> worker =
        () -> {
          long sum = 0;
          for (T item = left.poll(); item != null; item = left.poll()) {
            sum += work.applyAsLong(item);
          }
          return sum;
        };
    List<CompletableFuture<Long>> workers =
        Stream.generate(() -> CompletableFuture.supplyAsync(worker, threads))
            .limit(Math.min(width, items.size()))
            .toList();
    try {
      return workers.stream().mapToLong(Refusal::join).sum();
    } finally {
      left.clear();
    }
  }

  public <R> R await(NodeId node, ControlRequest<R> request) {
    return Refusal.join(nodes.ask(node, request));
  }

  /** Hands over the entries with a replica on any of the nodes, a page at a time. */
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
    return Batching.of(List.copyOf(positions), ControlRequest.MAX_ITEMS).stream()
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
}
