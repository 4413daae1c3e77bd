package io.onefold.coordinator.reach;

import io.onefold.core.call.Batches;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Leases;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Position;
import io.onefold.core.member.Directory;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.Nodes;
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
public record Links(
    Catalog catalog,
    Nodes nodes,
    Directory directory,
    Leases leases,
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
  public void forEntriesOn(List<NodeId> holders, Consumer<List<Entry>> work) {
    Optional<Position> from = Optional.of(Position.START);
    while (from.isPresent()) {
      ManifestQuery.EntryPage page =
          catalog.query(new ManifestQuery.EntriesOn(holders, from.get()));
      if (!page.entries().isEmpty()) {
        work.accept(page.entries());
      }
      from = page.next();
    }
  }

  public List<Entry> entriesAt(Collection<Position> positions) {
    return Batches.of(List.copyOf(positions), ControlRequest.MAX_ITEMS).stream()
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
