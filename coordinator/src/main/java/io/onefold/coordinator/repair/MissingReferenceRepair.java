package io.onefold.coordinator.repair;

import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.HeldReference;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Topology;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the manifest entries that name a reference which its node does not have, and gives them new
 * references.
 *
 * <p>The bytes come from any nodes that have the extent, as a replica or in fragments. If none has
 * it, the entry goes to the {@link LostExtentReassembler}.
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

  private final ClusterContext context;
  private final Topology topology;

  private final NodeFanOut fanOut;
  private final DamageReport damage;
  private final EntryRelinker relinker;
  private final LostExtentReassembler orphans;

  MissingReferenceRepair(
      ClusterContext context, Topology topology, NodeFanOut fanOut, DamageReport damage) {
    this.context = context;
    this.topology = topology;
    this.fanOut = fanOut;
    this.damage = damage;
    this.relinker = new EntryRelinker(context, topology, fanOut, damage);
    this.orphans = new LostExtentReassembler(context, fanOut, relinker, damage);
  }

  void run() {
    context.forEntriesOn(List.copyOf(topology.nodes().keySet()), page -> relink(findBroken(page)));
    orphans.reassemble();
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
        .gather(expected, ControlRequest.MAX_ITEMS, ReferenceOrCopyRequest.FindMissing::new)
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
    Map<Fingerprint, SurvivingCopies> survivors = relinker.findSurvivors(extents);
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
                brokenEntry.entry(),
                kept,
                source.get(),
                relinker.chooseTarget(kept, source.get())));
      } else if (!brokenEntry.isReadable()
          && brokenEntry.entry().equals(bases.get(extent.fingerprint()))) {
        // The base is gone, but a later run may have stored its patches' bytes in another way.
        context
            .usersOfBase(extent.fingerprint(), LostExtentReassembler.BATCH_SIZE)
            .forEach(orphans::add);
      } else if (!brokenEntry.isReadable()) {
        orphans.add(brokenEntry.entry());
      }
    }
    relinker.apply(
        rewrites,
        List.of(),
        broken.stream().filter(BrokenEntry::isReadable).map(BrokenEntry::entry).collect(toSet()));
    if (orphans.hasFullBatch()) {
      orphans.reassemble();
    }
  }
}
