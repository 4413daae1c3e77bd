package io.onefold.coordinator.patch;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.catalog.PatchQuery.Patchability;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** What the catalog says of the references to one extent. Not thread-safe. */
final class ExtentReferenceSummary {
  private final Set<Patchability> patchabilities = EnumSet.noneOf(Patchability.class);
  private final List<ManifestEntry> patchable = new ArrayList<>();
  private Optional<ExtentRange> bytes = Optional.empty();
  private ExtentPosition first = ExtentPosition.START;

  /**
   * Looks up to {@code limit} references of each copy in the catalog. An extent is left out if its
   * nodes list none.
   */
  static Map<Fingerprint, ExtentReferenceSummary> find(
      PatchContext context, Collection<ReplicaOrFragment> copies, int limit) {
    Map<NodeId, List<ReplicaOrFragment>> byNode = new LinkedHashMap<>();
    Map<Fingerprint, ReplicaOrFragment> byKey = new HashMap<>();
    for (ReplicaOrFragment copy : copies) {
      NodeFanOut.add(byNode, copy.node(), copy);
      byKey.put(copy.key(), copy);
    }
    Map<Fingerprint, Set<ExtentPosition>> positions = new LinkedHashMap<>();
    Map<Fingerprint, Integer> lengths = new HashMap<>();
    context
        .fanOut()
        .askInBatches(
            byNode,
            ControlRequest.MAX_ITEMS / 2,
            copy -> Math.min(copy.references(), limit),
            batch ->
                new ReferenceOrCopyRequest.ListHeldOn(
                    batch.stream().map(ReplicaOrFragment::key).toList(),
                    UniqueName.FIRST,
                    context.dryRunId(),
                    limit))
        .values()
        .stream()
        .flatMap(List::stream)
        .flatMap(List::stream)
        .forEach(
            held -> {
              Fingerprint extent = requireNonNull(byKey.get(held.extent())).extent();
              lengths.put(extent, held.length());
              positions
                  .computeIfAbsent(extent, key -> new TreeSet<>(ExtentPosition.ORDER))
                  .add(held.reference().position());
            });
    Iterator<PatchQuery.EntryStatus> statuses =
        BatchSplitter.of(
                positions.values().stream().flatMap(Set::stream).toList(), ControlRequest.MAX_ITEMS)
            .stream()
            .flatMap(batch -> context.catalog().query(new PatchQuery.StatusAt(batch)).stream())
            .toList()
            .iterator();
    Map<Fingerprint, ExtentReferenceSummary> found = new LinkedHashMap<>();
    positions.forEach(
        (extent, all) -> {
          ExtentReferenceSummary users = new ExtentReferenceSummary();
          all.forEach(
              at ->
                  users.add(
                      context, extent, requireNonNull(lengths.get(extent)), at, statuses.next()));
          found.put(extent, users);
        });
    return found;
  }

  /** Whether any reference is from a manifest with this patchability. */
  boolean any(Patchability patchability) {
    return patchabilities.contains(patchability);
  }

  boolean anyCommitted() {
    return patchabilities.stream().anyMatch(each -> each != Patchability.UNCOMMITTED);
  }

  /**
   * The entries that may become patches. In a dry run, those that its simulated pieces would be cut
   * from.
   */
  List<ManifestEntry> patchable() {
    return patchable;
  }

  /** Where a patchable entry has the extent's bytes, on nodes that all take part in the run. */
  Optional<ExtentRange> bytes() {
    return bytes;
  }

  /** The entry that {@link #bytes} reads from. */
  ManifestEntry readable() {
    return patchable.stream()
        .filter(entry -> entry.extent().source().equals(bytes.orElseThrow().source()))
        .findFirst()
        .orElseThrow();
  }

  /** The position of the earliest upload that may be patched. */
  ExtentPosition first() {
    return first;
  }

  private void add(
      PatchContext context,
      Fingerprint extent,
      int length,
      ExtentPosition at,
      PatchQuery.EntryStatus status) {
    Optional<Extent> entry =
        status
            .entry()
            .filter(
                found ->
                    context.isDryRun()
                        ? found.patch().isEmpty() && at.offset() + length <= found.end()
                        : found.offset() == at.offset() && found.fingerprint().equals(extent));
    if (entry.isEmpty() && status.patchability() != Patchability.UNCOMMITTED) {
      return; // A move has yet to commit this reference, or has lost its swap.
    }
    patchabilities.add(status.patchability());
    if (status.patchability() == Patchability.ALLOWED) {
      Extent found = entry.orElseThrow();
      first = patchable.isEmpty() ? at : first;
      patchable.add(new ManifestEntry(at.manifest(), found));
      if (bytes.isEmpty() && context.isInReach(found)) {
        bytes =
            Optional.of(
                new ExtentRange(found.source(), (int) (at.offset() - found.offset()), length));
      }
    }
  }
}
