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
 * Carries out one batch of rewrites.
 *
 * <p>The targets take their references first, and the catalog then swaps an entry only if it is
 * still exactly as it was read. So whatever else happens to the entry meanwhile, and wherever this
 * stops, the catalog names only references that exist. The others are strays, which the lease keeps
 * from being swept while a swap could still name them.
 */
public final class EntryRewriter {
  /** The entries that were rewritten, and the block data that it took. */
  public record Outcome(Set<ExtentPosition> rewritten, long bytesSent) {}

  private record Cut(ExtentRecipe recipe, Fingerprint fingerprint) {}

  /** A message to a node holds about this many blocks and references, or 16 KiB of extents. */
  private static final int ADOPTION_WEIGHT = 8192;

  private static final int BYTES_PER_WEIGHT = 16 << 10;
  private static final int EXTENTS_IN_A_SWAP = 1024;

  private final NodeFanOut fanOut;
  private final EpochLease lease;
  private final Map<Fingerprint, ExtentRecipe> recipes;
  private final Map<Range, Cut> cuts = new HashMap<>();
  private final Map<NodeId, Map<Fingerprint, ReplicaSpec>> adoptions = new LinkedHashMap<>();
  private final Set<UniqueName> untaken = new HashSet<>();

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
      long sent = rewriter.adopt(deduplicating);
      List<Replacement> ready = planned.stream().filter(rewriter::isTaken).toList();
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
      Cut cut = cuts.computeIfAbsent(part.range(), this::cut);
      List<Replica> replicas = new ArrayList<>(rewrite.kept());
      for (NodeId target : part.targets()) {
        ExtentReference reference = new ExtentReference(lease.nextName(), position);
        adoptions
            .computeIfAbsent(target, node -> new LinkedHashMap<>())
            .computeIfAbsent(
                cut.fingerprint(),
                key -> new ReplicaSpec(cut.recipe(), new ArrayList<>(), part.sources()))
            .references()
            .add(reference);
        untaken.add(reference.name());
        replicas.add(new Replica(target, reference.name()));
      }
      extents.add(
          new Extent(position.offset(), part.range().length(), cut.fingerprint(), replicas));
      position = position.plus(part.range().length());
    }
    return new Replacement(rewrite.old(), extents);
  }

  private Cut cut(Range range) {
    ExtentRecipe piece =
        requireNonNull(recipes.get(range.extent())).slice(range.offset(), range.length());
    return new Cut(piece, piece.fingerprint());
  }

  /** Returns the bytes sent. */
  private long adopt(boolean deduplicating) {
    Map<NodeId, List<ReplicaSpec>> asked = new LinkedHashMap<>();
    adoptions.forEach(
        (node, own) ->
            asked.put(node, own.values().stream().flatMap(EntryRewriter::inMessages).toList()));
    long sent = 0;
    Map<NodeId, List<Replicated>> answers =
        fanOut.askInBatches(
            asked,
            ADOPTION_WEIGHT,
            EntryRewriter::weight,
            batch -> new ReferenceRequest.Replicate(batch, deduplicating));
    for (Map.Entry<NodeId, List<Replicated>> node : answers.entrySet()) {
      Iterator<ReplicaSpec> inOrder = requireNonNull(asked.get(node.getKey())).iterator();
      for (Replicated answer : node.getValue()) {
        sent += answer.bytesSent();
        for (boolean taken : answer.taken()) {
          List<ExtentReference> references = inOrder.next().references();
          if (taken) {
            references.forEach(reference -> untaken.remove(reference.name()));
          }
        }
      }
    }
    return sent;
  }

  private static Stream<ReplicaSpec> inMessages(ReplicaSpec spec) {
    return Batching.of(spec.references(), ControlRequest.MAX_ITEMS).stream()
        .map(references -> new ReplicaSpec(spec.recipe(), references, spec.sources()));
  }

  private static long weight(ReplicaSpec spec) {
    ExtentRecipe recipe = spec.recipe();
    return (long) Math.max(recipe.blocks().size(), recipe.length() / BYTES_PER_WEIGHT)
        + spec.references().size()
        + spec.sources().size();
  }

  private boolean isTaken(Replacement replacement) {
    return replacement.extents().stream()
        .flatMap(extent -> extent.replicas().stream())
        .noneMatch(replica -> untaken.contains(replica.reference()));
  }

  private static Set<ExtentPosition> swap(
      Catalog catalog, List<Replacement> ready, boolean deduplicating) {
    Set<ExtentPosition> swapped = new HashSet<>();
    for (List<Replacement> batch :
        Batching.byWeight(ready, EXTENTS_IN_A_SWAP, one -> one.extents().size())) {
      List<Boolean> made = catalog.change(new ManifestChange.Swap(batch, deduplicating));
      IntStream.range(0, batch.size())
          .filter(made::get)
          .forEach(i -> swapped.add(batch.get(i).old().position()));
    }
    return swapped;
  }
}
