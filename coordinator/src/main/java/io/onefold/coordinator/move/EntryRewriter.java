package io.onefold.coordinator.move;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.Batching;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite.Part;
import io.onefold.coordinator.move.EntryRewrite.Range;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.ReplicaSpec;
import io.onefold.core.node.ReferenceRequest.Replicated;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Applies one batch of manifest entry rewrites.
 *
 * <p>The targets replicate the data and take their references first. The catalog then swaps each
 * entry only if it is unchanged since it was read. So the catalog names only references that exist,
 * despite concurrent changes or a crash at any point. Unused references become strays; the lease
 * keeps them from being collected while a swap could still name them.
 *
 * <p>Concurrent calls are safe. A rewrite that could not be applied is left out of the outcome.
 */
public final class EntryRewriter {
  /** The entries that were rewritten, and the bytes of block data sent between nodes. */
  public record Outcome(Set<ExtentPosition> rewritten, long bytesSent) {}

  private record Slice(ExtentRecipe recipe, Fingerprint fingerprint) {}

  /**
   * The weight limit of one request to a node. A block, a reference or 16 KiB of extent data weighs
   * about 1.
   */
  private static final int MAX_REQUEST_WEIGHT = 8192;

  private static final int BYTES_PER_WEIGHT = 16 << 10;
  private static final int MAX_EXTENTS_PER_SWAP = 1024;

  private final NodeFanOut fanOut;
  private final EpochLease lease;
  private final Map<Fingerprint, ExtentRecipe> recipes;
  private final Map<Range, Slice> slices = new HashMap<>();
  private final Map<NodeId, Map<Fingerprint, ReplicaSpec>> specsByNode = new LinkedHashMap<>();
  private final Set<UniqueName> unconfirmed = new HashSet<>();

  private EntryRewriter(
      NodeFanOut fanOut, EpochLease lease, Map<Fingerprint, ExtentRecipe> recipes) {
    this.fanOut = fanOut;
    this.lease = lease;
    this.recipes = recipes;
  }

  public static Outcome apply(
      ClusterContext context,
      NodeFanOut fanOut,
      List<EntryRewrite> rewrites,
      boolean deduplicating) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    rewrites.forEach(
        rewrite ->
            rewrite.parts().forEach(part -> holders.put(part.range().extent(), part.sources())));
    Map<Fingerprint, ExtentRecipe> recipes = RecipeFetcher.fetch(fanOut, HintRequest.REAL, holders);
    try (EpochLease lease = context.leases().open()) {
      EntryRewriter rewriter = new EntryRewriter(fanOut, lease, recipes);
      List<Replacement> planned =
          rewrites.stream().filter(rewriter::hasRecipes).map(rewriter::prepare).toList();
      long sent = rewriter.replicate(deduplicating);
      List<Replacement> ready = planned.stream().filter(rewriter::isReplicated).toList();
      return new Outcome(swap(context.catalog(), ready, deduplicating), sent);
    }
  }

  private boolean hasRecipes(EntryRewrite rewrite) {
    return rewrite.parts().stream().allMatch(part -> recipes.containsKey(part.range().extent()));
  }

  private Replacement prepare(EntryRewrite rewrite) {
    List<Extent> extents = new ArrayList<>();
    ExtentPosition position = rewrite.old().position();
    for (Part part : rewrite.parts()) {
      Slice slice = slices.computeIfAbsent(part.range(), this::slice);
      List<Replica> replicas = new ArrayList<>(rewrite.kept());
      for (NodeId target : part.targets()) {
        ExtentReference reference = new ExtentReference(lease.nextName(), position);
        specsByNode
            .computeIfAbsent(target, node -> new LinkedHashMap<>())
            .computeIfAbsent(
                slice.fingerprint(),
                key -> new ReplicaSpec(slice.recipe(), new ArrayList<>(), part.sources()))
            .references()
            .add(reference);
        unconfirmed.add(reference.name());
        replicas.add(new Replica(target, reference.name()));
      }
      extents.add(
          new Extent(position.offset(), part.range().length(), slice.fingerprint(), replicas));
      position = position.plus(part.range().length());
    }
    return new Replacement(rewrite.old(), extents);
  }

  private Slice slice(Range range) {
    ExtentRecipe piece =
        requireNonNull(recipes.get(range.extent())).slice(range.offset(), range.length());
    return new Slice(piece, piece.fingerprint());
  }

  /** Asks the targets to replicate their extents, and returns the bytes sent. */
  private long replicate(boolean deduplicating) {
    Map<NodeId, List<ReplicaSpec>> asked = new LinkedHashMap<>();
    specsByNode.forEach(
        (node, specs) ->
            asked.put(
                node,
                specs.values().stream().flatMap(EntryRewriter::splitByMessageLimit).toList()));
    long sent = 0;
    Map<NodeId, List<Replicated>> answers =
        fanOut.askInBatches(
            asked,
            MAX_REQUEST_WEIGHT,
            EntryRewriter::weight,
            batch -> new ReferenceRequest.Replicate(batch, deduplicating));
    for (Map.Entry<NodeId, List<Replicated>> node : answers.entrySet()) {
      Iterator<ReplicaSpec> inOrder = requireNonNull(asked.get(node.getKey())).iterator();
      for (Replicated answer : node.getValue()) {
        sent += answer.bytesSent();
        for (boolean taken : answer.taken()) {
          List<ExtentReference> references = inOrder.next().references();
          if (taken) {
            references.forEach(reference -> unconfirmed.remove(reference.name()));
          }
        }
      }
    }
    return sent;
  }

  private static Stream<ReplicaSpec> splitByMessageLimit(ReplicaSpec spec) {
    return Batching.of(spec.references(), ControlRequest.MAX_ITEMS).stream()
        .map(references -> new ReplicaSpec(spec.recipe(), references, spec.sources()));
  }

  private static long weight(ReplicaSpec spec) {
    ExtentRecipe recipe = spec.recipe();
    return (long) Math.max(recipe.blocks().size(), recipe.length() / BYTES_PER_WEIGHT)
        + spec.references().size()
        + spec.sources().size();
  }

  private boolean isReplicated(Replacement replacement) {
    return replacement.extents().stream()
        .flatMap(extent -> extent.replicas().stream())
        .noneMatch(replica -> unconfirmed.contains(replica.reference()));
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
