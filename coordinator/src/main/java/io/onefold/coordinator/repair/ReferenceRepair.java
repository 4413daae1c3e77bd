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
 * Finds the entries that name a reference which its node does not have, and gives them new ones.
 *
 * <p>The bytes come from any node that has the extent. If none has, a later run may have cut it
 * into pieces that a restored catalog knows nothing of; their references still tell their
 * positions.
 */
final class ReferenceRepair {
  /** An entry, and those of its replicas that are not known to be bad. */
  private record Broken(ManifestEntry entry, List<Replica> kept) {}

  /** A claim, and a node that has it. */
  private record Trace(NodeId node, HeldReference claim) {}

  /** Looking for pieces reads every reference in the cluster, so it is done for many at once. */
  private static final int ORPHANS_AT_ONCE = 50_000;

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
    pieceTogether();
  }

  private List<Broken> findBroken(List<ManifestEntry> entries) {
    Map<NodeId, List<HeldReference>> claims = new LinkedHashMap<>();
    for (ManifestEntry entry : entries) {
      Extent extent = entry.extent();
      for (Replica replica : extent.replicas()) {
        ExtentReference reference = new ExtentReference(replica.reference(), entry.position());
        NodeFanOut.add(
            claims,
            replica.node(),
            new HeldReference(reference, extent.fingerprint(), extent.length()));
      }
    }
    Set<UniqueName> lacking = new HashSet<>();
    fanOut
        .gather(claims, ControlRequest.MAX_ITEMS, ReferenceRequest.FindMissing::new)
        .values()
        .forEach(lacking::addAll);
    Set<NodeId> gone =
        Set.copyOf(topology.select(node -> node.member().lifecycle() == NodeLifecycle.REPLACED));
    Map<ManifestEntry, Broken> broken = new LinkedHashMap<>();
    for (ManifestEntry entry : entries) {
      List<Replica> replicas = entry.extent().replicas();
      List<Replica> kept =
          replicas.stream()
              .filter(
                  replica ->
                      !lacking.contains(replica.reference()) && !gone.contains(replica.node()))
              .toList();
      if (kept.isEmpty()
          || replicas.stream().anyMatch(replica -> lacking.contains(replica.reference()))) {
        broken.put(entry, new Broken(entry, kept));
      }
    }
    // An entry that has changed since it was read has had its references released, and rightly.
    return context
        .entriesAt(broken.keySet().stream().map(ManifestEntry::position).toList())
        .stream()
        .filter(broken::containsKey)
        .map(broken::get)
        .toList();
  }

  private void relink(List<Broken> broken) {
    if (broken.isEmpty()) {
      return;
    }
    damage.found.addAndGet(broken.size());
    List<Long> prefixes =
        broken.stream().map(one -> one.entry().extent().fingerprint().prefix()).distinct().toList();
    Map<Fingerprint, List<NodeId>> holders = new HashMap<>();
    fanOut
        .ask(fanOut.present(), node -> new HintRequest.FindCopies(HintRequest.REAL, prefixes))
        .forEach(
            (node, held) ->
                held.forEach(
                    one ->
                        holders.computeIfAbsent(one.extent(), key -> new ArrayList<>()).add(node)));
    List<EntryRewrite> rewrites = new ArrayList<>();
    for (Broken one : broken) {
      Extent extent = one.entry().extent();
      List<NodeId> sources = holders.get(extent.fingerprint());
      if (sources != null) {
        rewrites.add(
            EntryRewrite.whole(
                one.entry(),
                one.kept(),
                sources,
                homes(extent.fingerprint(), one.kept(), sources)));
      } else if (one.kept().isEmpty()) {
        orphans
            .computeIfAbsent(one.entry().manifest(), key -> new TreeMap<>())
            .put(extent.offset(), one.entry());
        orphanCount++;
      }
    }
    apply(rewrites);
    if (orphanCount >= ORPHANS_AT_ONCE) {
      pieceTogether();
    }
  }

  private void pieceTogether() {
    Map<ExtentPosition, List<Trace>> traces = new HashMap<>();
    for (NodeId node : orphans.isEmpty() ? List.<NodeId>of() : List.copyOf(fanOut.present())) {
      List<HeldReference> page =
          context.await(
              node, new ReferenceRequest.ListHeld(UniqueName.FIRST, ControlRequest.MAX_ITEMS));
      while (!page.isEmpty()) {
        page.stream()
            .filter(this::isWithinOrphan)
            .forEach(
                claim ->
                    traces
                        .computeIfAbsent(claim.reference().position(), key -> new ArrayList<>())
                        .add(new Trace(node, claim)));
        UniqueName next = page.get(page.size() - 1).reference().name().successor();
        page = context.await(node, new ReferenceRequest.ListHeld(next, ControlRequest.MAX_ITEMS));
      }
    }
    List<EntryRewrite> rewrites = new ArrayList<>();
    for (ManifestEntry orphan :
        orphans.values().stream().flatMap(own -> own.values().stream()).toList()) {
      tile(orphan.position(), orphan.extent().end(), traces)
          .ifPresentOrElse(
              parts -> rewrites.add(new EntryRewrite(orphan, List.of(), parts)),
              () -> damage.lose(orphan));
    }
    Batching.of(rewrites, ControlRequest.MAX_ITEMS).forEach(this::apply);
    orphans.clear();
    orphanCount = 0;
  }

  private boolean isWithinOrphan(HeldReference claim) {
    ExtentPosition position = claim.reference().position();
    Map.Entry<Long, ManifestEntry> before =
        orphans
            .getOrDefault(position.manifest(), Collections.emptyNavigableMap())
            .floorEntry(position.offset());
    return before != null && position.offset() + claim.length() <= before.getValue().extent().end();
  }

  /**
   * Pieces that reach from a position to an offset. A manifest's bytes never change, so any will
   * do.
   */
  private Optional<List<EntryRewrite.Part>> tile(
      ExtentPosition from, long end, Map<ExtentPosition, List<Trace>> traces) {
    if (from.offset() == end) {
      return Optional.of(new ArrayList<>());
    }
    List<Trace> here = Objects.requireNonNullElse(traces.remove(from), List.of());
    for (Trace trace : here) {
      HeldReference claim = trace.claim();
      Optional<List<EntryRewrite.Part>> rest = tile(from.plus(claim.length()), end, traces);
      if (rest.isPresent()) {
        List<NodeId> sources =
            here.stream()
                .filter(other -> other.claim().extent().equals(claim.extent()))
                .map(Trace::node)
                .distinct()
                .toList();
        EntryRewrite.Range range = new EntryRewrite.Range(claim.extent(), 0, claim.length());
        rest.get()
            .add(
                0,
                new EntryRewrite.Part(range, sources, homes(claim.extent(), List.of(), sources)));
        return rest;
      }
    }
    return Optional.empty();
  }

  /** None if there are too few, which the catalog then refuses. */
  private List<NodeId> homes(Fingerprint extent, List<Replica> kept, List<NodeId> holders) {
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
        damage.stranded.incrementAndGet();
        damage.lose(rewrite.old());
      }
    }
  }
}
