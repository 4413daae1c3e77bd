package io.onefold.coordinator.move;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite.Part;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Applies one batch of manifest entry rewrites.
 *
 * <p>The targets store their replicas or fragments and take their references first. The catalog
 * then swaps each entry only if it is unchanged since it was read. So the catalog names only
 * references that exist, despite concurrent changes or a crash at any point. Unused references
 * become strays; the lease keeps them from being collected while a swap could still name them.
 *
 * <p>Concurrent calls are safe. A rewrite that could not be applied is left out of the outcome.
 */
public final class EntryRewriter {
  /** The entries that were rewritten, and the bytes of block data sent between nodes. */
  public record Outcome(Set<ExtentPosition> rewritten, long bytesSent) {}

  private EntryRewriter() {}

  public static Outcome apply(
      ClusterContext context,
      NodeFanOut fanOut,
      List<EntryRewrite> rewrites,
      boolean deduplicating) {
    return apply(context, fanOut, rewrites, List.of(), deduplicating);
  }

  /**
   * As above, for rewrites to patches whose bases the catalog lacks: each of {@code newBases} is a
   * whole extent.
   */
  public static Outcome apply(
      ClusterContext context,
      NodeFanOut fanOut,
      List<EntryRewrite> rewrites,
      List<Part> newBases,
      boolean deduplicating) {
    try (EpochLease lease = context.leases().open()) {
      Map<ManifestId, PlannedExtentCopy> baseCopies = new LinkedHashMap<>();
      for (Part base : newBases) {
        ManifestId hidden = new ManifestId(lease.nextName());
        baseCopies.put(hidden, copyOf(base, new ExtentPosition(hidden, 0), Set.of(), lease));
      }
      List<List<PlannedExtentCopy>> copies =
          rewrites.stream().map(rewrite -> copiesOf(rewrite, lease)).toList();
      Map<Boolean, List<PlannedExtentCopy>> byCoding =
          Stream.concat(copies.stream().flatMap(List::stream), baseCopies.values().stream())
              .collect(partitioningBy(copy -> copy.part().needsCoding()));
      PlannedExtentCopy.Results copied =
          ReplicaCopier.copy(fanOut, requireNonNull(byCoding.get(false)), deduplicating);
      PlannedExtentCopy.Results coded =
          FragmentRecodeDispatcher.copy(fanOut, requireNonNull(byCoding.get(true)), deduplicating);
      Map<PlannedExtentCopy, ExtentSource> stored = new HashMap<>(copied.stored());
      stored.putAll(coded.stored());
      List<Replacement> ready =
          IntStream.range(0, rewrites.size())
              .filter(i -> copies.get(i).stream().allMatch(stored::containsKey))
              .mapToObj(i -> replacement(rewrites.get(i), copies.get(i), stored))
              .toList();
      List<ManifestEntry> offers =
          baseCopies.entrySet().stream()
              .filter(base -> stored.containsKey(base.getValue()))
              .map(
                  base ->
                      new ManifestEntry(
                          base.getKey(), extentOf(base.getValue(), 0, List.of(), stored)))
              .toList();
      return new Outcome(
          SwapSender.send(context.catalog(), ready, offers, deduplicating),
          copied.bytesSent() + coded.bytesSent());
    }
  }

  private static List<PlannedExtentCopy> copiesOf(EntryRewrite rewrite, EpochLease lease) {
    Set<NodeId> kept = rewrite.kept().stream().map(Replica::node).collect(toSet());
    List<PlannedExtentCopy> copies = new ArrayList<>();
    ExtentPosition position = rewrite.old().position();
    for (Part part : rewrite.parts()) {
      copies.add(copyOf(part, position, kept, lease));
      position = position.plus(part.contentLength());
    }
    return copies;
  }

  private static PlannedExtentCopy copyOf(
      Part part, ExtentPosition position, Set<NodeId> kept, EpochLease lease) {
    Map<NodeId, ExtentReference> references = new LinkedHashMap<>();
    for (NodeId target : part.target().nodes()) {
      if (!kept.contains(target)) {
        references.put(target, new ExtentReference(lease.nextName(), position));
      }
    }
    return new PlannedExtentCopy(part, references);
  }

  private static Replacement replacement(
      EntryRewrite rewrite,
      List<PlannedExtentCopy> copies,
      Map<PlannedExtentCopy, ExtentSource> stored) {
    List<Extent> extents = new ArrayList<>();
    long offset = rewrite.old().extent().offset();
    for (PlannedExtentCopy copy : copies) {
      extents.add(extentOf(copy, offset, rewrite.kept(), stored));
      offset += copy.part().contentLength();
    }
    return new Replacement(rewrite.old(), extents);
  }

  private static Extent extentOf(
      PlannedExtentCopy copy,
      long offset,
      List<Replica> kept,
      Map<PlannedExtentCopy, ExtentSource> stored) {
    Map<NodeId, Replica> replicas = new HashMap<>();
    kept.forEach(replica -> replicas.put(replica.node(), replica));
    copy.references()
        .forEach((node, reference) -> replicas.put(node, new Replica(node, reference.name())));
    ExtentSource source = requireNonNull(stored.get(copy));
    return new Extent(
        offset,
        copy.part().contentLength(),
        source.extent(),
        source.nodes().stream().map(node -> requireNonNull(replicas.get(node))).toList(),
        source.stripe(),
        copy.part().patch(),
        Optional.empty());
  }
}
