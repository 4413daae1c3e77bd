package io.onefold.coordinator.repair;

import io.onefold.coordinator.move.Rewrite;
import io.onefold.coordinator.move.Rewriter;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Roster;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.call.Batches;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Position;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Replica;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Topology;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Claim;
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
final class Relinker {
  /** An entry, and those of its replicas that are not known to be bad. */
  private record Broken(Entry entry, List<Replica> kept) {}

  /** A claim, and a node that has it. */
  private record Trace(NodeId node, Claim claim) {}

  /** Looking for pieces reads every reference in the cluster, so it is done for many at once. */
  private static final int ORPHANS_AT_ONCE = 50_000;

  private final Links links;
  private final Topology topology;
  private final Roster roster;
  private final Damage damage;
  private final Map<ManifestId, NavigableMap<Long, Entry>> orphans = new HashMap<>();
  private int orphanCount;

  Relinker(Links links, Topology topology, Roster roster, Damage damage) {
    this.links = links;
    this.topology = topology;
    this.roster = roster;
    this.damage = damage;
  }

  void run() {
    links.forEntriesOn(List.copyOf(topology.nodes().keySet()), page -> relink(findBroken(page)));
    pieceTogether();
  }

  private List<Broken> findBroken(List<Entry> entries) {
    Map<NodeId, List<Claim>> claims = new LinkedHashMap<>();
    for (Entry entry : entries) {
      Extent extent = entry.extent();
      for (Replica replica : extent.replicas()) {
        Reference reference = new Reference(replica.reference(), entry.position());
        Roster.add(
            claims, replica.node(), new Claim(reference, extent.fingerprint(), extent.length()));
      }
    }
    Set<Name> lacking = new HashSet<>();
    roster
        .gather(claims, ControlRequest.MAX_ITEMS, ReferenceRequest.Lacking::new)
        .values()
        .forEach(lacking::addAll);
    Set<NodeId> gone = Set.copyOf(topology.select(node -> node.member().duty() == Duty.REPLACED));
    Map<Entry, Broken> broken = new LinkedHashMap<>();
    for (Entry entry : entries) {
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
    return links.entriesAt(broken.keySet().stream().map(Entry::position).toList()).stream()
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
    roster
        .ask(roster.present(), node -> new HintRequest.Holdings(HintRequest.REAL, prefixes))
        .forEach(
            (node, held) ->
                held.forEach(
                    one ->
                        holders.computeIfAbsent(one.extent(), key -> new ArrayList<>()).add(node)));
    List<Rewrite> rewrites = new ArrayList<>();
    for (Broken one : broken) {
      Extent extent = one.entry().extent();
      List<NodeId> sources = holders.get(extent.fingerprint());
      if (sources != null) {
        rewrites.add(
            Rewrite.whole(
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
    Map<Position, List<Trace>> traces = new HashMap<>();
    for (NodeId node : orphans.isEmpty() ? List.<NodeId>of() : List.copyOf(roster.present())) {
      List<Claim> page =
          links.await(node, new ReferenceRequest.ListClaims(Name.FIRST, ControlRequest.MAX_ITEMS));
      while (!page.isEmpty()) {
        page.stream()
            .filter(this::isWithinOrphan)
            .forEach(
                claim ->
                    traces
                        .computeIfAbsent(claim.reference().position(), key -> new ArrayList<>())
                        .add(new Trace(node, claim)));
        Name next = page.get(page.size() - 1).reference().name().successor();
        page = links.await(node, new ReferenceRequest.ListClaims(next, ControlRequest.MAX_ITEMS));
      }
    }
    List<Rewrite> rewrites = new ArrayList<>();
    for (Entry orphan : orphans.values().stream().flatMap(own -> own.values().stream()).toList()) {
      tile(orphan.position(), orphan.extent().end(), traces)
          .ifPresentOrElse(
              parts -> rewrites.add(new Rewrite(orphan, List.of(), parts)),
              () -> damage.lose(orphan));
    }
    Batches.of(rewrites, ControlRequest.MAX_ITEMS).forEach(this::apply);
    orphans.clear();
    orphanCount = 0;
  }

  private boolean isWithinOrphan(Claim claim) {
    Position position = claim.reference().position();
    Map.Entry<Long, Entry> before =
        orphans
            .getOrDefault(position.manifest(), Collections.emptyNavigableMap())
            .floorEntry(position.offset());
    return before != null && position.offset() + claim.length() <= before.getValue().extent().end();
  }

  /**
   * Pieces that reach from a position to an offset. A manifest's bytes never change, so any will
   * do.
   */
  private Optional<List<Rewrite.Part>> tile(
      Position from, long end, Map<Position, List<Trace>> traces) {
    if (from.offset() == end) {
      return Optional.of(new ArrayList<>());
    }
    List<Trace> here = Objects.requireNonNullElse(traces.remove(from), List.of());
    for (Trace trace : here) {
      Claim claim = trace.claim();
      Optional<List<Rewrite.Part>> rest = tile(from.plus(claim.length()), end, traces);
      if (rest.isPresent()) {
        List<NodeId> sources =
            here.stream()
                .filter(other -> other.claim().extent().equals(claim.extent()))
                .map(Trace::node)
                .distinct()
                .toList();
        Rewrite.Range range = new Rewrite.Range(claim.extent(), 0, claim.length());
        rest.get()
            .add(0, new Rewrite.Part(range, sources, homes(claim.extent(), List.of(), sources)));
        return rest;
      }
    }
    return Optional.empty();
  }

  /** None if there are too few, which the catalog then refuses. */
  private List<NodeId> homes(Fingerprint extent, List<Replica> kept, List<NodeId> holders) {
    return Homes.choose(topology, extent, kept.stream().map(Replica::node).toList(), holders)
        .orElse(List.of());
  }

  private void apply(List<Rewrite> rewrites) {
    Set<Position> rewritten = Rewriter.apply(links, roster, rewrites, false).rewritten();
    damage.repaired.addAndGet(rewritten.size());
    for (Rewrite rewrite : rewrites) {
      if (rewrite.kept().isEmpty() && !rewritten.contains(rewrite.old().position())) {
        damage.stranded.incrementAndGet();
        damage.lose(rewrite.old());
      }
    }
  }
}
