package io.onefold.coordinator.move;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.move.Rewrite.Part;
import io.onefold.coordinator.move.Rewrite.Range;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Roster;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Batches;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestChange.Replacement;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.Lease;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Position;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Replica;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Adopted;
import io.onefold.core.node.ReferenceRequest.Adoption;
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
public final class Rewriter {
  /** The entries that were rewritten, and the block data that it took. */
  public record Outcome(Set<Position> rewritten, long bytesSent) {}

  private record Cut(Recipe recipe, Fingerprint fingerprint) {}

  /** A message to a node holds about this many blocks and references, or 16 KiB of extents. */
  private static final int ADOPTION_WEIGHT = 8192;

  private static final int BYTES_PER_WEIGHT = 16 << 10;
  private static final int EXTENTS_IN_A_SWAP = 1024;

  private final Roster roster;
  private final Lease lease;
  private final Map<Fingerprint, Recipe> recipes;
  private final Map<Range, Cut> cuts = new HashMap<>();
  private final Map<NodeId, Map<Fingerprint, Adoption>> adoptions = new LinkedHashMap<>();
  private final Set<Name> untaken = new HashSet<>();

  private Rewriter(Roster roster, Lease lease, Map<Fingerprint, Recipe> recipes) {
    this.roster = roster;
    this.lease = lease;
    this.recipes = recipes;
  }

  public static Outcome apply(
      Links links, Roster roster, List<Rewrite> rewrites, boolean deduplicating) {
    Map<Fingerprint, List<NodeId>> holders = new LinkedHashMap<>();
    rewrites.forEach(
        rewrite ->
            rewrite.parts().forEach(part -> holders.put(part.range().extent(), part.sources())));
    Map<Fingerprint, Recipe> recipes = Cookbook.fetch(roster, HintRequest.REAL, holders);
    try (Lease lease = links.leases().open()) {
      Rewriter rewriter = new Rewriter(roster, lease, recipes);
      List<Replacement> planned =
          rewrites.stream().filter(rewriter::hasRecipes).map(rewriter::prepare).toList();
      long sent = rewriter.adopt(deduplicating);
      List<Replacement> ready = planned.stream().filter(rewriter::isTaken).toList();
      return new Outcome(swap(links.catalog(), ready, deduplicating), sent);
    }
  }

  private boolean hasRecipes(Rewrite rewrite) {
    return rewrite.parts().stream().allMatch(part -> recipes.containsKey(part.range().extent()));
  }

  private Replacement prepare(Rewrite rewrite) {
    List<Extent> extents = new ArrayList<>();
    Position position = rewrite.old().position();
    for (Part part : rewrite.parts()) {
      Cut cut = cuts.computeIfAbsent(part.range(), this::cut);
      List<Replica> replicas = new ArrayList<>(rewrite.kept());
      for (NodeId target : part.targets()) {
        Reference reference = new Reference(lease.nextName(), position);
        adoptions
            .computeIfAbsent(target, node -> new LinkedHashMap<>())
            .computeIfAbsent(
                cut.fingerprint(),
                key -> new Adoption(cut.recipe(), new ArrayList<>(), part.sources()))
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
    Recipe piece =
        requireNonNull(recipes.get(range.extent())).slice(range.offset(), range.length());
    return new Cut(piece, piece.fingerprint());
  }

  /** Returns the bytes sent. */
  private long adopt(boolean deduplicating) {
    Map<NodeId, List<Adoption>> asked = new LinkedHashMap<>();
    adoptions.forEach(
        (node, own) ->
            asked.put(node, own.values().stream().flatMap(Rewriter::inMessages).toList()));
    long sent = 0;
    Map<NodeId, List<Adopted>> answers =
        roster.askInBatches(
            asked,
            ADOPTION_WEIGHT,
            Rewriter::weight,
            batch -> new ReferenceRequest.Adopt(batch, deduplicating));
    for (Map.Entry<NodeId, List<Adopted>> node : answers.entrySet()) {
      Iterator<Adoption> inOrder = requireNonNull(asked.get(node.getKey())).iterator();
      for (Adopted answer : node.getValue()) {
        sent += answer.bytesSent();
        for (boolean taken : answer.taken()) {
          List<Reference> references = inOrder.next().references();
          if (taken) {
            references.forEach(reference -> untaken.remove(reference.name()));
          }
        }
      }
    }
    return sent;
  }

  private static Stream<Adoption> inMessages(Adoption adoption) {
    return Batches.of(adoption.references(), ControlRequest.MAX_ITEMS).stream()
        .map(references -> new Adoption(adoption.recipe(), references, adoption.sources()));
  }

  private static long weight(Adoption adoption) {
    Recipe recipe = adoption.recipe();
    return (long) Math.max(recipe.blocks().size(), recipe.length() / BYTES_PER_WEIGHT)
        + adoption.references().size()
        + adoption.sources().size();
  }

  private boolean isTaken(Replacement replacement) {
    return replacement.extents().stream()
        .flatMap(extent -> extent.replicas().stream())
        .noneMatch(replica -> untaken.contains(replica.reference()));
  }

  private static Set<Position> swap(
      Catalog catalog, List<Replacement> ready, boolean deduplicating) {
    Set<Position> swapped = new HashSet<>();
    for (List<Replacement> batch :
        Batches.byWeight(ready, EXTENTS_IN_A_SWAP, one -> one.extents().size())) {
      List<Boolean> made = catalog.change(new ManifestChange.Swap(batch, deduplicating));
      IntStream.range(0, batch.size())
          .filter(made::get)
          .forEach(i -> swapped.add(batch.get(i).old().position()));
    }
    return swapped;
  }
}
