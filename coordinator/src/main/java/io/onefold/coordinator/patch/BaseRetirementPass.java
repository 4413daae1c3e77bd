package io.onefold.coordinator.patch;

import static java.util.stream.Collectors.toSet;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.plan.BaseRetirementPlanner;
import io.onefold.coordinator.plan.BaseRetirementPlanner.UnusedBase;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.PatchQuery;
import io.onefold.core.catalog.PatchQuery.BaseToReview;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Reviews the bases that the catalog has queued, and gives up those that no longer pay, by
 * expanding their patches. The catalog drops a base with its last patch.
 *
 * <p>Not thread-safe. A base stays in the queue while one of its nodes is away, or its patches
 * could not be expanded.
 */
public final class BaseRetirementPass {
  /** A base with more patches than this is kept without a look at them. */
  private static final int MAX_USERS = 128;

  private static final int MAX_REFERENCES_LOOKED_UP = 16;

  private static final long MAX_BATCH_BYTES = 32 << 20;
  private static final int MAX_BATCH_EXTENTS = 256;

  private final PatchContext context;

  /** The entries of the patches against the unused bases, by the patch's key. */
  private final Map<Fingerprint, Set<ManifestEntry>> users = new LinkedHashMap<>();

  /** The bases whose review could not be finished. */
  private final Set<Fingerprint> unfinished = new HashSet<>();

  private BaseRetirementPass(PatchContext context) {
    this.context = context;
  }

  public static void run(PatchContext context, ReferenceReleaser releaser) {
    Fingerprint from = Fingerprint.FIRST;
    while (true) {
      List<BaseToReview> page = context.catalog().query(new PatchQuery.BasesToReview(from));
      if (!page.isEmpty()) {
        // The nodes' counts must reflect the drops that queued these bases.
        releaser.drain();
        new BaseRetirementPass(context).review(page);
      }
      if (page.size() < PatchQuery.BasesToReview.PAGE) {
        return;
      }
      from = page.get(page.size() - 1).base();
    }
  }

  private void review(List<BaseToReview> page) {
    Map<Fingerprint, ManifestEntry> bases =
        context.bases(page.stream().map(BaseToReview::base).toList());
    Set<PatchDescriptor> going =
        BaseRetirementPlanner.plan(findUnused(bases.values())).stream()
            .flatMap(base -> base.patches().stream())
            .collect(toSet());
    List<List<ManifestEntry>> toExpand =
        users.values().stream()
            .map(List::copyOf)
            .filter(entries -> going.contains(patchOf(entries)))
            .toList();
    for (List<List<ManifestEntry>> some :
        BatchSplitter.byWeight(toExpand, MAX_BATCH_BYTES, entries -> patchOf(entries).length())) {
      BatchSplitter.of(some, context.batchSize(MAX_BATCH_EXTENTS)).forEach(this::expand);
    }
    context
        .catalog()
        .change(
            new ManifestChange.BasesReviewed(
                page.stream().filter(queued -> !unfinished.contains(queued.base())).toList()));
  }

  private List<UnusedBase> findUnused(Collection<ManifestEntry> bases) {
    Map<NodeId, List<Long>> prefixes = new LinkedHashMap<>();
    Map<Fingerprint, Extent> byKey = new HashMap<>();
    for (ManifestEntry base : bases) {
      NodeFanOut.add(prefixes, base.extent().nodes().get(0), base.extent().fingerprint().prefix());
      byKey.put(base.extent().storedKey(0), base.extent());
      unfinished.add(base.extent().fingerprint());
    }
    List<UnusedBase> unused = new ArrayList<>();
    List<ReplicaOrFragment> shared = new ArrayList<>();
    context
        .fanOut()
        .gather(
            prefixes,
            ControlRequest.MAX_ITEMS,
            batch -> new DedupNodeRequest.FindCopies(DedupNodeRequest.REAL, batch))
        .forEach(
            (node, copies) -> {
              for (DedupNodeRequest.ExtentCopy copy : copies) {
                if (byKey.containsKey(ReplicaOrFragment.of(node, copy).key())) {
                  if (copy.references() == 1) {
                    unfinished.remove(copy.extent());
                    withPatches(copy).ifPresent(unused::add);
                  } else {
                    shared.add(ReplicaOrFragment.of(node, copy));
                  }
                }
              }
            });
    // A manifest's entry queues the base again when it is dropped. A stray reference would not.
    ExtentReferenceSummary.find(context, shared, MAX_REFERENCES_LOOKED_UP)
        .forEach(
            (base, itsUsers) -> {
              if (itsUsers.anyCommitted()) {
                unfinished.remove(base);
              }
            });
    return unused;
  }

  /**
   * Empty if the base has many patches, or one that is about to be dropped, which will queue it
   * again.
   */
  private Optional<UnusedBase> withPatches(DedupNodeRequest.ExtentCopy base) {
    ManifestQuery.EntryPage page =
        context
            .catalog()
            .query(new PatchQuery.UsersOfBase(base.extent(), ExtentPosition.START, MAX_USERS));
    if (page.next().isPresent()
        || context
            .catalog()
            .query(
                new PatchQuery.StatusAt(
                    page.entries().stream().map(ManifestEntry::position).toList()))
            .stream()
            .anyMatch(status -> status.patchability() == PatchQuery.Patchability.DELETED)) {
      return Optional.empty();
    }
    page.entries()
        .forEach(
            entry ->
                users
                    .computeIfAbsent(entry.extent().fingerprint(), key -> new LinkedHashSet<>())
                    .add(entry));
    return Optional.of(
        new UnusedBase(
            base.extent(),
            base.ownBytes(),
            page.entries().stream()
                .flatMap(entry -> entry.extent().patch().stream())
                .collect(toSet())));
  }

  private void expand(List<List<ManifestEntry>> batch) {
    Map<Fingerprint, DataRequest.StoredForm> forms =
        new NodePatchClient(context)
            .applyEach(
                batch.stream().map(entries -> entries.get(0).extent()).toList(),
                expansion -> expansion);
    List<PatchExecutor.Store> changes = new ArrayList<>();
    for (List<ManifestEntry> entries : batch) {
      DataRequest.StoredForm form = forms.get(entries.get(0).extent().fingerprint());
      if (form != null) {
        context
            .targetsFor(entries.get(0).extent().nodes())
            .ifPresent(
                targets ->
                    changes.add(
                        new PatchExecutor.Store(entries, Map.of(), form, targets, List.of())));
      }
    }
    Set<ExtentPosition> changed = context.executor().apply(changes);
    batch.stream()
        .filter(entries -> !entries.stream().allMatch(entry -> changed.contains(entry.position())))
        .forEach(entries -> unfinished.addAll(patchOf(entries).baseFingerprints()));
    long sent =
        changes.stream()
            .mapToLong(
                change -> (long) change.form().blocks().bytes().length * change.targets().size())
            .sum();
    context.supervisor().stepped(new RunTotals(0, 0, changed.size(), sent, 0));
  }

  private static PatchDescriptor patchOf(List<ManifestEntry> entries) {
    return entries.get(0).extent().patch().orElseThrow();
  }
}
