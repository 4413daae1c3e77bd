package io.onefold.coordinator.repair;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toCollection;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.SwapSender;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.HeldReference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Reassembles orphans: entries whose extent no node has. A dedup run may have cut it into pieces
 * that a restored catalog does not know. The pieces' references record their positions, so the
 * entry can be reassembled from them. So can one that has become a patch, whose recipe names its
 * bases.
 *
 * <p>Not thread-safe. Entries that cannot be recovered are recorded in the {@link DamageReport}.
 */
final class LostExtentReassembler {
  /** A reference that may cover part of an orphan, and the node that holds it. */
  private record PieceLocation(NodeId node, HeldReference held) {}

  /**
   * Searching for pieces reads every reference in the cluster, so orphans are handled in batches.
   */
  static final int BATCH_SIZE = 50_000;

  private final ClusterContext context;
  private final NodeFanOut fanOut;
  private final EntryRelinker relinker;
  private final DamageReport damage;
  private final Map<ManifestId, NavigableMap<Long, ManifestEntry>> orphans = new HashMap<>();
  private int orphanCount;

  LostExtentReassembler(
      ClusterContext context, NodeFanOut fanOut, EntryRelinker relinker, DamageReport damage) {
    this.context = context;
    this.fanOut = fanOut;
    this.relinker = relinker;
    this.damage = damage;
  }

  void add(ManifestEntry entry) {
    orphans
        .computeIfAbsent(entry.manifest(), key -> new TreeMap<>())
        .put(entry.extent().offset(), entry);
    orphanCount++;
  }

  boolean hasFullBatch() {
    return orphanCount >= BATCH_SIZE;
  }

  /** Handles the orphans that were added, and forgets them. */
  void reassemble() {
    Map<ExtentPosition, List<PieceLocation>> pieces = new HashMap<>();
    Map<Fingerprint, List<ManifestEntry>> byContent =
        orphans.values().stream()
            .flatMap(entries -> entries.values().stream())
            .collect(groupingBy(orphan -> orphan.extent().content()));
    for (NodeId node : orphans.isEmpty() ? List.<NodeId>of() : List.copyOf(fanOut.present())) {
      Set<Fingerprint> matchedKeys = new HashSet<>();
      List<HeldReference> page = listHeld(node, UniqueName.FIRST);
      while (!page.isEmpty()) {
        page.stream()
            .filter(this::isWithinOrphan)
            .forEach(
                held ->
                    pieces
                        .computeIfAbsent(held.reference().position(), key -> new ArrayList<>())
                        .add(new PieceLocation(node, held)));
        // The same bytes in another form will do too, whichever manifest they are held for.
        for (HeldReference held : page) {
          List<ManifestEntry> matching = byContent.get(contentOf(held));
          if (matching != null && matchedKeys.add(held.extent())) {
            matching.forEach(
                orphan ->
                    pieces
                        .computeIfAbsent(orphan.position(), key -> new ArrayList<>())
                        .add(new PieceLocation(node, held)));
          }
        }
        UniqueName next = page.get(page.size() - 1).reference().name().successor();
        page = listHeld(node, next);
      }
    }
    Map<Fingerprint, EntryRewrite.Part> bases = findBases(pieces.values());
    pieces
        .values()
        .forEach(
            found ->
                found.removeIf(
                    piece -> !bases.keySet().containsAll(basesOf(piece.held().patch()))));
    List<EntryRewrite> rewrites = new ArrayList<>();
    // An orphan that was added for its base's sake may have been relinked since.
    for (ManifestEntry orphan :
        context.entriesAt(
            orphans.values().stream()
                .flatMap(entries -> entries.values().stream())
                .map(ManifestEntry::position)
                .toList())) {
      coverRange(orphan.position(), orphan.extent().end(), pieces)
          .ifPresentOrElse(
              parts -> rewrites.add(new EntryRewrite(orphan, List.of(), parts)),
              () -> damage.addLost(orphan));
    }
    for (List<EntryRewrite> batch :
        BatchSplitter.byWeight(
            rewrites, SwapSender.MAX_EXTENTS_PER_SWAP, rewrite -> rewrite.parts().size())) {
      Set<Fingerprint> needed =
          batch.stream()
              .flatMap(rewrite -> rewrite.parts().stream())
              .flatMap(part -> basesOf(part.patch()).stream())
              .collect(toCollection(LinkedHashSet::new));
      needed.removeAll(context.basesAmong(needed).keySet());
      relinker.apply(
          batch, needed.stream().map(base -> requireNonNull(bases.get(base))).toList(), Set.of());
    }
    orphans.clear();
    orphanCount = 0;
  }

  /** Finds by fingerprint those bases of the patches among the pieces that can still be read. */
  private Map<Fingerprint, EntryRewrite.Part> findBases(Collection<List<PieceLocation>> pieces) {
    Map<Fingerprint, EntryRewrite.Part> bases = new HashMap<>();
    relinker
        .findSurvivors(
            pieces.stream()
                .flatMap(List::stream)
                .flatMap(piece -> basesOf(piece.held().patch()).stream())
                .toList())
        .forEach(
            (base, copies) ->
                copies
                    .source()
                    .ifPresent(
                        source ->
                            bases.put(
                                base,
                                new EntryRewrite.Part(
                                    source,
                                    0,
                                    copies.length(),
                                    relinker.chooseTarget(List.of(), source)))));
    return bases;
  }

  private static Fingerprint contentOf(HeldReference held) {
    return held.patch()
        .map(PatchDescriptor::original)
        .or(() -> held.fragment().map(FragmentIdentity::extent))
        .orElse(held.extent());
  }

  private static List<Fingerprint> basesOf(Optional<PatchDescriptor> patch) {
    return patch.map(PatchDescriptor::baseFingerprints).orElse(List.of());
  }

  /** Returns an empty page if the node fails. */
  private List<HeldReference> listHeld(NodeId node, UniqueName from) {
    return fanOut
        .ask(
            List.of(node),
            asked -> new ReferenceOrCopyRequest.ListHeld(from, ControlRequest.MAX_ITEMS))
        .getOrDefault(node, List.of());
  }

  private boolean isWithinOrphan(HeldReference held) {
    ExtentPosition position = held.reference().position();
    Map.Entry<Long, ManifestEntry> before =
        orphans
            .getOrDefault(position.manifest(), Collections.emptyNavigableMap())
            .floorEntry(position.offset());
    return before != null
        && position.offset() + held.patch().map(PatchDescriptor::length).orElse(held.length())
            <= before.getValue().extent().end();
  }

  /**
   * Returns pieces that exactly cover the range from {@code from} to {@code end}. A manifest's
   * bytes never change, so any such cover is correct.
   */
  private Optional<List<EntryRewrite.Part>> coverRange(
      ExtentPosition from, long end, Map<ExtentPosition, List<PieceLocation>> pieces) {
    if (from.offset() == end) {
      return Optional.of(new ArrayList<>());
    }
    List<PieceLocation> candidates = Objects.requireNonNullElse(pieces.remove(from), List.of());

    Map<Fingerprint, SurvivingCopies> survivors = new LinkedHashMap<>();
    Map<Fingerprint, PatchDescriptor> patches = new HashMap<>();
    for (PieceLocation location : candidates) {
      HeldReference held = location.held();
      Fingerprint extent = held.fragment().map(FragmentIdentity::extent).orElse(held.extent());
      survivors
          .computeIfAbsent(extent, SurvivingCopies::new)
          .add(location.node(), held.fragment(), held.length());
      held.patch().ifPresent(patch -> patches.put(extent, patch));
    }
    for (ExtentSource source :
        survivors.values().stream().flatMap(found -> found.source().stream()).toList()) {
      EntryRewrite.Part part =
          new EntryRewrite.Part(
              source,
              0,
              requireNonNull(survivors.get(source.extent())).length(),
              relinker.chooseTarget(List.of(), source),
              Optional.ofNullable(patches.get(source.extent())));
      Optional<List<EntryRewrite.Part>> rest =
          coverRange(from.plus(part.contentLength()), end, pieces);
      if (rest.isPresent()) {
        rest.get().add(0, part);
        return rest;
      }
    }
    return Optional.empty();
  }
}
