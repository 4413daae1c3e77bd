package io.onefold.coordinator.move;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.Batching;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite.Part;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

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

  private static final int MAX_EXTENTS_PER_SWAP = 1024;

  private EntryRewriter() {}

  public static Outcome apply(
      ClusterContext context,
      NodeFanOut fanOut,
      List<EntryRewrite> rewrites,
      boolean deduplicating) {
    try (EpochLease lease = context.leases().open()) {
      List<List<PartCopy>> copies =
          rewrites.stream().map(rewrite -> copiesOf(rewrite, lease)).toList();
      Map<Boolean, List<PartCopy>> byCoding =
          copies.stream()
              .flatMap(List::stream)
              .collect(partitioningBy(copy -> copy.part().needsCoding()));
      PartCopy.Results copied =
          ReplicaCopier.copy(fanOut, requireNonNull(byCoding.get(false)), deduplicating);
      PartCopy.Results coded =
          StripeCopier.copy(fanOut, requireNonNull(byCoding.get(true)), deduplicating);
      Map<PartCopy, ExtentSource> stored = new HashMap<>(copied.stored());
      stored.putAll(coded.stored());
      List<Replacement> ready =
          IntStream.range(0, rewrites.size())
              .filter(i -> copies.get(i).stream().allMatch(stored::containsKey))
              .mapToObj(i -> replacement(rewrites.get(i), copies.get(i), stored))
              .toList();
      return new Outcome(
          swap(context.catalog(), ready, deduplicating), copied.bytesSent() + coded.bytesSent());
    }
  }

  private static List<PartCopy> copiesOf(EntryRewrite rewrite, EpochLease lease) {
    Set<NodeId> kept = rewrite.kept().stream().map(Replica::node).collect(toSet());
    List<PartCopy> copies = new ArrayList<>();
    ExtentPosition position = rewrite.old().position();
    for (Part part : rewrite.parts()) {
      Map<NodeId, ExtentReference> references = new LinkedHashMap<>();
      for (NodeId target : part.target().nodes()) {
        if (!kept.contains(target)) {
          references.put(target, new ExtentReference(lease.nextName(), position));
        }
      }
      copies.add(new PartCopy(part, references));
      position = position.plus(part.length());
    }
    return copies;
  }

  private static Replacement replacement(
      EntryRewrite rewrite, List<PartCopy> copies, Map<PartCopy, ExtentSource> stored) {
    List<Extent> extents = new ArrayList<>();
    long offset = rewrite.old().extent().offset();
    for (PartCopy copy : copies) {
      Map<NodeId, Replica> replicas = new HashMap<>();
      rewrite.kept().forEach(replica -> replicas.put(replica.node(), replica));
      copy.references()
          .forEach((node, reference) -> replicas.put(node, new Replica(node, reference.name())));
      ExtentSource source = requireNonNull(stored.get(copy));
      extents.add(
          new Extent(
              offset,
              copy.part().length(),
              source.extent(),
              source.nodes().stream().map(node -> requireNonNull(replicas.get(node))).toList(),
              source.stripe()));
      offset += copy.part().length();
    }
    return new Replacement(rewrite.old(), extents);
  }

  private static Set<ExtentPosition> swap(
      Catalog catalog, List<Replacement> ready, boolean deduplicating) {
    Set<ExtentPosition> swapped = new HashSet<>();
    for (List<Replacement> batch :
        Batching.byWeight(
            ready, MAX_EXTENTS_PER_SWAP, replacement -> replacement.extents().size())) {
      List<Boolean> applied = catalog.change(new ManifestChange.Swap(batch, deduplicating));
      IntStream.range(0, batch.size())
          .filter(applied::get)
          .forEach(i -> swapped.add(batch.get(i).old().position()));
    }
    return swapped;
  }
}
