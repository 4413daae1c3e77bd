package io.onefold.coordinator.repair;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.SwapSender;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.block.Patch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.Stripe;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.HeldReference;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Topology;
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
import java.util.stream.Stream;

/**
 * Finds the manifest entries that name a reference which its node does not have, and gives them new
 * references.
 *
 * <p>The bytes come from any nodes that have the extent, as a replica or in fragments. If none has
 * it, a dedup run may have cut it into pieces that a restored catalog does not know. The pieces'
 * references record their positions, so the entry can be reassembled from them. So can one that has
 * become a patch, whose recipe names its bases.
 *
 * <p>Not thread-safe. Entries that cannot be recovered are recorded in the {@link DamageReport}.
 */
final class MissingReferenceRepair {
  /**
   * An entry, those of its replicas that are not known to be bad, and those whose nodes lack their
   * references.
   */
  private record BrokenEntry(ManifestEntry entry, List<Replica> kept, List<Replica> missing) {
    boolean isReadable() {
      return kept.size() >= entry.extent().layout().dataFragments();
    }
  }

  /** A reference that may cover part of an orphan, and the node that holds it. */
  private record PieceLocation(NodeId node, HeldReference held) {}

  /**
   * An orphan is an entry whose extent no node has. Searching for its pieces reads every reference
   * in the cluster, so orphans are handled in batches.
   */
  private static final int ORPHAN_BATCH_SIZE = 50_000;

  private final ClusterContext context;
  private final Topology topology;
  private final Set<NodeId> serving;
  private final NodeFanOut fanOut;
  private final DamageReport damage;
  private final Map<ManifestId, NavigableMap<Long, ManifestEntry>> orphans = new HashMap<>();
  private int orphanCount;

  MissingReferenceRepair(
      ClusterContext context, Topology topology, NodeFanOut fanOut, DamageReport damage) {
    this.context = context;
    this.topology = topology;
    this.serving = Set.copyOf(topology.select(node -> node.isUp() && node.isServing()));
    this.fanOut = fanOut;
    this.damage = damage;
  }

  void run() {
    context.forEntriesOn(List.copyOf(topology.nodes().keySet()), page -> relink(findBroken(page)));
    reassembleOrphans();
  }

  private List<BrokenEntry> findBroken(List<ManifestEntry> entries) {
    Map<NodeId, List<HeldReference>> expected = new LinkedHashMap<>();
    for (ManifestEntry entry : entries) {
      Extent extent = entry.extent();
      for (int index = 0; index < extent.replicas().size(); index++) {
        Replica replica = extent.replicas().get(index);
        ExtentReference reference = new ExtentReference(replica.reference(), entry.position());
        NodeFanOut.add(
            expected,
            replica.node(),
            new HeldReference(reference, extent.storedKey(index), extent.length()));
      }
    }
    Set<UniqueName> missing = new HashSet<>();
    fanOut
        .gather(expected, ControlRequest.MAX_ITEMS, ReferenceRequest.FindMissing::new)
        .values()
        .forEach(missing::addAll);
    // After a restore, the data of a node that is down may have been rebuilt elsewhere since the
    // backup.
    Set<NodeId> gone =
        Set.copyOf(
            topology.select(
                node ->
                    node.member().lifecycle() == NodeLifecycle.REPLACED
                        || (!node.isUp() && topology.cluster().deletesHeld())));
    Map<ManifestEntry, BrokenEntry> broken = new LinkedHashMap<>();
    for (ManifestEntry entry : entries) {
      List<Replica> replicas = entry.extent().replicas();
      BrokenEntry checked =
          new BrokenEntry(
              entry,
              replicas.stream()
                  .filter(
                      replica ->
                          !missing.contains(replica.reference()) && !gone.contains(replica.node()))
                  .toList(),
              replicas.stream().filter(replica -> missing.contains(replica.reference())).toList());
      if (!checked.isReadable() || !checked.missing().isEmpty()) {
        broken.put(entry, checked);
      }
    }
    // Skip entries that changed since they were read: their old references were released normally.
    return context
        .entriesAt(broken.keySet().stream().map(ManifestEntry::position).toList())
        .stream()
        .filter(broken::containsKey)
        .map(broken::get)
        .toList();
  }

  private void relink(List<BrokenEntry> broken) {
    if (broken.isEmpty()) {
      return;
    }
    damage.found.addAndGet(broken.size());
    List<Fingerprint> extents =
        broken.stream().map(brokenEntry -> brokenEntry.entry().extent().fingerprint()).toList();
    Map<Fingerprint, SurvivingCopies> survivors = findSurvivors(extents);
    Map<Fingerprint, ManifestEntry> bases = context.basesAmong(extents);
    List<EntryRewrite> rewrites = new ArrayList<>();
    for (BrokenEntry brokenEntry : broken) {
      Extent extent = brokenEntry.entry().extent();
      Optional<ExtentSource> source =
          Optional.ofNullable(survivors.get(extent.fingerprint())).flatMap(SurvivingCopies::source);
      if (extent.stripe().isPresent() && brokenEntry.isReadable()) {
        rewrites.add(
            EntryRewrite.toLayout(brokenEntry.entry(), extent.source(), extent.layout())
                .renewing(brokenEntry.missing()::contains));
      } else if (source.isPresent()) {
        List<Replica> kept = extent.stripe().isPresent() ? List.of() : brokenEntry.kept();
        rewrites.add(
            EntryRewrite.whole(
                brokenEntry.entry(), kept, source.get(), chooseTarget(kept, source.get())));
      } else if (!brokenEntry.isReadable()
          && brokenEntry.entry().equals(bases.get(extent.fingerprint()))) {
        // The base is gone, but a later run may have stored its patches' bytes in another way.
        context.usersOfBase(extent.fingerprint(), ORPHAN_BATCH_SIZE).forEach(this::addOrphan);
      } else if (!brokenEntry.isReadable()) {
        addOrphan(brokenEntry.entry());
      }
    }
    apply(
        rewrites,
        List.of(),
        broken.stream().filter(BrokenEntry::isReadable).map(BrokenEntry::entry).collect(toSet()));
    if (orphanCount >= ORPHAN_BATCH_SIZE) {
      reassembleOrphans();
    }
  }

  private Map<Fingerprint, SurvivingCopies> findSurvivors(Collection<Fingerprint> extents) {
    Map<Fingerprint, SurvivingCopies> survivors = new HashMap<>();
    for (List<Long> prefixes :
        BatchSplitter.of(
            extents.stream().map(Fingerprint::prefix).distinct().toList(),
            ControlRequest.MAX_ITEMS)) {
      fanOut
          .ask(fanOut.present(), node -> new HintRequest.FindCopies(HintRequest.REAL, prefixes))
          .forEach(
              (node, held) ->
                  held.forEach(
                      copy ->
                          survivors
                              .computeIfAbsent(copy.extent(), SurvivingCopies::new)
                              .add(node, copy.fragment(), copy.length())));
    }
    return survivors;
  }

  private void addOrphan(ManifestEntry entry) {
    orphans
        .computeIfAbsent(entry.manifest(), key -> new TreeMap<>())
        .put(entry.extent().offset(), entry);
    orphanCount++;
  }

  private void reassembleOrphans() {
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
      apply(batch, needed.stream().map(base -> requireNonNull(bases.get(base))).toList(), Set.of());
    }
    orphans.clear();
    orphanCount = 0;
  }

  /** Finds by fingerprint those bases of the patches among the pieces that can still be read. */
  private Map<Fingerprint, EntryRewrite.Part> findBases(Collection<List<PieceLocation>> pieces) {
    Map<Fingerprint, EntryRewrite.Part> bases = new HashMap<>();
    findSurvivors(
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
                                    source, 0, copies.length(), chooseTarget(List.of(), source)))));
    return bases;
  }

  private static Fingerprint contentOf(HeldReference held) {
    return held.patch()
        .map(Patch::original)
        .or(() -> held.fragment().map(FragmentIdentity::extent))
        .orElse(held.extent());
  }

  private static List<Fingerprint> basesOf(Optional<Patch> patch) {
    return patch.map(Patch::baseFingerprints).orElse(List.of());
  }

  /** Returns an empty page if the node fails. */
  private List<HeldReference> listHeld(NodeId node, UniqueName from) {
    return fanOut
        .ask(List.of(node), asked -> new ReferenceRequest.ListHeld(from, ControlRequest.MAX_ITEMS))
        .getOrDefault(node, List.of());
  }

  private boolean isWithinOrphan(HeldReference held) {
    ExtentPosition position = held.reference().position();
    Map.Entry<Long, ManifestEntry> before =
        orphans
            .getOrDefault(position.manifest(), Collections.emptyNavigableMap())
            .floorEntry(position.offset());
    return before != null
        && position.offset() + held.patch().map(Patch::length).orElse(held.length())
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
    Map<Fingerprint, Patch> patches = new HashMap<>();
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
              chooseTarget(List.of(), source),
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

  /**
   * Prefers the nodes that have the data already. If too few are eligible, the catalog refuses the
   * swap.
   */
  private ExtentLayout chooseTarget(List<Replica> kept, ExtentSource source) {
    if (kept.isEmpty() && source.stripe().isPresent()) {
      Stripe stripe = source.stripe().get();
      ExtentLayout found =
          new ExtentLayout(stripe.set(), stripe.code().dataFragments(), source.nodes());
      if (maySealInto(found)) {
        return found;
      }
    }
    List<NodeId> staying = kept.stream().map(Replica::node).toList();
    long seed =
        kept.isEmpty() ? source.extent().first() : staying.stream().mapToLong(NodeId::bits).sum();
    Stream<NodeId> holders =
        source.stripe().isPresent()
            ? Stream.of()
            : source.nodes().stream().filter(serving::contains);
    return RepairTargetChooser.choose(
        topology,
        staying,
        Stream.concat(holders, RepairTargetChooser.candidatesByHash(topology, seed).stream())
            .toList(),
        List.of());
  }

  private boolean maySealInto(ExtentLayout layout) {
    return topology.cluster().redundancy().hasCode(layout.code())
        && Set.copyOf(layout.nodes()).size() == layout.nodes().size()
        && serving.containsAll(layout.nodes())
        && (topology.cluster().replicas() == 1
            || topology.mostInOneDomain(layout.nodes()) <= layout.code().parityFragments());
  }

  /** An entry that is not rewritten is lost, unless it is {@code readable} as it stands. */
  private void apply(
      List<EntryRewrite> rewrites, List<EntryRewrite.Part> newBases, Set<ManifestEntry> readable) {
    Set<ExtentPosition> rewritten =
        EntryRewriter.apply(context, fanOut, rewrites, newBases, false).rewritten();
    damage.repaired.addAndGet(rewritten.size());
    for (EntryRewrite rewrite : rewrites) {
      if (!readable.contains(rewrite.old()) && !rewritten.contains(rewrite.old().position())) {
        damage.unlinked.incrementAndGet();
        damage.addLost(rewrite.old());
      }
    }
  }
}
