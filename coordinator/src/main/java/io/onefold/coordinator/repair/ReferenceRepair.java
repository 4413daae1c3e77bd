package io.onefold.coordinator.repair;

import io.onefold.coordinator.context.Batching;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.HeldReference;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Finds the manifest entries that name a reference which its node does not have, and gives them new
 * references.
 *
 * <p>The bytes come from any node that has the extent. If none has it, a dedup run may have cut it
 * into pieces that a restored catalog does not know. The pieces' references record their positions,
 * so the entry can be reassembled from them.
 *
 * <p>Not thread-safe. Entries that cannot be recovered are recorded in the {@link DamageReport}.
 */
final class ReferenceRepair {
  /** An entry, and those of its replicas that are not known to be bad. */
  private record BrokenEntry(ManifestEntry entry, List<Replica> kept) {}

  /** A reference that may cover part of an orphan, and the node that holds it. */
  private record PieceLocation(NodeId node, HeldReference held) {}

  /**
   * An orphan is an entry whose extent no node has. Searching for its pieces reads every reference
   * in the cluster, so orphans are handled in batches.
   */
  private static final int ORPHAN_BATCH_SIZE = 50_000;

  private final ClusterContext context;
  private final Topology topology;
  private final NodeFanOut fanOut;
  private final DamageReport damage;
  private final Map<ManifestId, NavigableMap<Long, ManifestEntry>> orphans = new HashMap<>();
  private int orphanCount;

  ReferenceRepair(
      ClusterContext context, Topology topology, NodeFanOut fanOut, DamageReport damage) {
    this.context = context;
    this.topology = topology;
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
      for (Replica replica : extent.replicas()) {
        ExtentReference reference = new ExtentReference(replica.reference(), entry.position());
        NodeFanOut.add(
            expected,
            replica.node(),
            new HeldReference(reference, extent.fingerprint(), extent.length()));
      }
    }
    Set<UniqueName> missing = new HashSet<>();
    fanOut
        .gather(expected, ControlRequest.MAX_ITEMS, ReferenceRequest.FindMissing::new)
        .values()
        .forEach(missing::addAll);
    Set<NodeId> replaced =
        Set.copyOf(topology.select(node -> node.member().lifecycle() == NodeLifecycle.REPLACED));
    Map<ManifestEntry, BrokenEntry> broken = new LinkedHashMap<>();
    for (ManifestEntry entry : entries) {
      List<Replica> replicas = entry.extent().replicas();
      List<Replica> kept =
          replicas.stream()
              .filter(
                  replica ->
                      !missing.contains(replica.reference()) && !replaced.contains(replica.node()))
              .toList();
      if (kept.isEmpty()
          || replicas.stream().anyMatch(replica -> missing.contains(replica.reference()))) {
        broken.put(entry, new BrokenEntry(entry, kept));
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
    List<Long> prefixes =
        broken.stream()
            .map(brokenEntry -> brokenEntry.entry().extent().fingerprint().prefix())
            .distinct()
            .toList();
    Map<Fingerprint, List<NodeId>> holders = new HashMap<>();
    fanOut
        .ask(fanOut.present(), node -> new HintRequest.FindCopies(HintRequest.REAL, prefixes))
        .forEach(
            (node, held) ->
                held.forEach(
                    copy ->
                        holders
                            .computeIfAbsent(copy.extent(), key -> new ArrayList<>())
                            .add(node)));
    List<EntryRewrite> rewrites = new ArrayList<>();
    for (BrokenEntry brokenEntry : broken) {
      Extent extent = brokenEntry.entry().extent();
      List<NodeId> sources = holders.get(extent.fingerprint());
      if (sources != null) {
        rewrites.add(
            EntryRewrite.whole(
                brokenEntry.entry(),
                brokenEntry.kept(),
                sources,
                chooseTargets(extent.fingerprint(), brokenEntry.kept(), sources)));
      } else if (brokenEntry.kept().isEmpty()) {
        orphans
            .computeIfAbsent(brokenEntry.entry().manifest(), key -> new TreeMap<>())
            .put(extent.offset(), brokenEntry.entry());
        orphanCount++;
      }
    }
    apply(rewrites);
    if (orphanCount >= ORPHAN_BATCH_SIZE) {
      reassembleOrphans();
    }
  }

  private void reassembleOrphans() {
    Map<ExtentPosition, List<PieceLocation>> pieces = new HashMap<>();
    for (NodeId node : orphans.isEmpty() ? List.<NodeId>of() : List.copyOf(fanOut.present())) {
      List<HeldReference> page = listHeld(node, UniqueName.FIRST);
      while (!page.isEmpty()) {
        page.stream()
            .filter(this::isWithinOrphan)
            .forEach(
                held ->
                    pieces
                        .computeIfAbsent(held.reference().position(), key -> new ArrayList<>())
                        .add(new PieceLocation(node, held)));
        UniqueName next = page.get(page.size() - 1).reference().name().successor();
        page = listHeld(node, next);
      }
    }
    List<EntryRewrite> rewrites = new ArrayList<>();
    for (ManifestEntry orphan :
        orphans.values().stream().flatMap(entries -> entries.values().stream()).toList()) {
      coverRange(orphan.position(), orphan.extent().end(), pieces)
          .ifPresentOrElse(
              parts -> rewrites.add(new EntryRewrite(orphan, List.of(), parts)),
              () -> damage.addLost(orphan));
    }
    Batching.of(rewrites, ControlRequest.MAX_ITEMS).forEach(this::apply);
    orphans.clear();
    orphanCount = 0;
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
    return before != null && position.offset() + held.length() <= before.getValue().extent().end();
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
    for (PieceLocation location : candidates) {
      HeldReference held = location.held();
      Optional<List<EntryRewrite.Part>> rest = coverRange(from.plus(held.length()), end, pieces);
      if (rest.isPresent()) {
        List<NodeId> sources =
            candidates.stream()
                .filter(other -> other.held().extent().equals(held.extent()))
                .map(PieceLocation::node)
                .distinct()
                .toList();
        EntryRewrite.Range range = new EntryRewrite.Range(held.extent(), 0, held.length());
        rest.get()
            .add(
                0,
                new EntryRewrite.Part(
                    range, sources, chooseTargets(held.extent(), List.of(), sources)));
        return rest;
      }
    }
    return Optional.empty();
  }

  /** Returns no targets if too few nodes are eligible; the catalog then refuses the swap. */
  private List<NodeId> chooseTargets(Fingerprint extent, List<Replica> kept, List<NodeId> holders) {
    return RepairTargets.choose(
            topology, extent, kept.stream().map(Replica::node).toList(), holders)
        .orElse(List.of());
  }

  private void apply(List<EntryRewrite> rewrites) {
    Set<ExtentPosition> rewritten =
        EntryRewriter.apply(context, fanOut, rewrites, false).rewritten();
    damage.repaired.addAndGet(rewritten.size());
    for (EntryRewrite rewrite : rewrites) {
      if (rewrite.kept().isEmpty() && !rewritten.contains(rewrite.old().position())) {
        damage.unlinked.incrementAndGet();
        damage.addLost(rewrite.old());
      }
    }
  }
}
