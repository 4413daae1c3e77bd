package io.onefold.node.rebuild;

import static java.util.Objects.requireNonNullElse;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.IndexTables.ReferenceRow;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.store.GroupCommitter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finishes the rebuild of an index: takes the references that the catalog names, and then releases
 * the provisional ones, which frees what had been deleted. One thread calls {@link #step}; any may
 * call the rest. A step that throws can be repeated, and after a restart the work starts over.
 *
 * <p>It guards against these races:
 *
 * <ul>
 *   <li>An upload or a move that took a reference in the lost index may commit later. So only a
 *       scan that starts with the fence at this process's session is final.
 *   <li>A reference may be dropped after the scan has read it. If its release came before it is
 *       taken, it would stay for good. So releases are refused, and wait in the catalog's queue.
 *   <li>A delayed write could take a reference behind the node's stray watermark. So writes are
 *       refused until the node has the catalog's fence.
 *   <li>A restored catalog does not name what has moved here since its backup. So nothing is
 *       released until it has been accepted, and a scan counts only for its own incarnation.
 * </ul>
 */
public final class ReferenceRestorer {
  /** It changes only in this order. */
  private enum Stage {
    /** The node only reads. */
    UNFENCED,
    /** It also writes, but cannot list its references yet. */
    FIRST_SCAN,
    /** It does everything except delete. */
    SCANNED,
    DONE
  }

  private static final Logger LOG = LoggerFactory.getLogger(ReferenceRestorer.class);
  private static final int REFERENCES_PER_COMMIT = 512;
  private static final String WORKING = "it is restoring its references from the catalog";

  private final NodeId node;
  private final KeyValueView index;
  private final GroupCommitter committer;
  private final Supplier<AcknowledgedCatalogState> sessionStatus;

  private volatile Stage stage;
  private volatile String activity = WORKING;
  private volatile boolean hasWaited;

  /** The replicas that the latest scan found in the catalog, and not in the packs. */
  private volatile long missing;

  /** Every reference of the lost index is from an earlier epoch. */
  private @Nullable Epoch afterLoss;

  /** The catalog's state just before the latest scan. */
  private @Nullable ClusterRecord scanned;

  private Optional<ExtentPosition> nextEntry = Optional.empty();
  private TableKey nextProvisional = TableKey.EMPTY;

  public ReferenceRestorer(
      NodeId node,
      KeyValueView index,
      GroupCommitter committer,
      Supplier<AcknowledgedCatalogState> sessionStatus) {
    this.node = node;
    this.index = index;
    this.committer = committer;
    this.sessionStatus = sessionStatus;
    stage =
        IndexTables.REBUILDING.get(index, TableKey.EMPTY).isPresent() ? Stage.UNFENCED : Stage.DONE;
  }

  public boolean isDone() {
    return stage == Stage.DONE;
  }

  /** Whether the node has yet to do what it can do without waiting for others. */
  public boolean isStarting() {
    return !isDone() && !hasWaited;
  }

  /** What an operator should know of the rebuild, as the end of a sentence about the node. */
  public Optional<String> notice() {
    if (!isDone()) {
      return Optional.of("deletes nothing until the rebuild of its index is finished; " + activity);
    }
    return missing == 0
        ? Optional.empty()
        : Optional.of(
            "lacks %d of its replicas since its index was rebuilt; run `onefold scrub`"
                .formatted(missing));
  }

  /** Ends the notice of missing replicas, which a scrub deals with. */
  public void scrubStarted() {
    if (isDone()) {
      missing = 0;
    }
  }

  /** Refuses a request that the node cannot yet serve safely or answer truly. */
  public void requireAllowed(NodeRequest<?> request) {
    if (!isDone() && stage.compareTo(stageNeededBy(request)) < 0) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "node " + node + " is finishing the rebuild of its index; " + activity);
    }
  }

  private static Stage stageNeededBy(NodeRequest<?> request) {
    if (request instanceof DataRequest.Read
        || request instanceof DataRequest.Fetch
        || request instanceof DedupNodeRequest.GetRecipes) {
      return Stage.UNFENCED;
    } else if (request instanceof ReferenceOrCopyRequest.ReleaseReferences
        || request instanceof MaintenanceRequest.Compact) {
      return Stage.DONE;
    }
    return request instanceof DataRequest ? Stage.FIRST_SCAN : Stage.SCANNED;
  }

  /**
   * Leaves out the references to extents that have a provisional one. Those are not missing: the
   * final scan takes them before that is released.
   */
  public ReferenceOrCopyRequest.FindMissing withoutProvisional(
      ReferenceOrCopyRequest.FindMissing request) {
    return isDone()
        ? request
        : new ReferenceOrCopyRequest.FindMissing(
            request.claims().stream()
                .filter(
                    claim ->
                        IndexTables.REFERENCES
                            .get(index, ProvisionalReferences.of(claim.extent()).name().key())
                            .isEmpty())
                .toList());
  }

  /** Does a bounded amount of the work. Returns false if it is done, or must wait. */
  public boolean step(Catalog catalog) {
    if (isDone()) {
      return false;
    } else if (nextEntry.isPresent()) {
      scanPage(catalog.query(new ManifestQuery.EntriesOn(List.of(node), nextEntry.get())));
      return true;
    }
    Epoch acknowledged = sessionStatus.get().acknowledged();
    afterLoss = requireNonNullElse(afterLoss, acknowledged);
    ClusterRecord now =
        catalog
            .query(new ClusterQuery.State())
            .filter(state -> follows(state, acknowledged))
            .orElseThrow(
                () ->
                    new Refusal(
                        RefusalReason.UNAVAILABLE,
                        "the catalog is not the one that the session is with"));
    boolean hasFinalScan =
        scanned != null && follows(now, scanned.epoch()) && !scanned.fence().isBefore(afterLoss);
    if (hasFinalScan && now.deletesHeld()) {
      return waitFor("`onefold catalog accept`");
    } else if (hasFinalScan) {
      releaseProvisional(now.epoch().incarnation());
    } else if (scanned != null && now.fence().isBefore(afterLoss)) {
      return waitFor("the uploads and moves that began before it started");
    } else {
      beginScan(now);
    }
    activity = WORKING;
    return true;
  }

  /** Whether the catalog is the same one, and has been neither restored nor rolled back. */
  private boolean follows(ClusterRecord state, Epoch earlier) {
    return (scanned == null || scanned.id().equals(state.id()))
        && state.epoch().incarnation() == earlier.incarnation()
        && !state.epoch().isBefore(earlier);
  }

  private boolean waitFor(String what) {
    activity = "it waits for " + what;
    hasWaited = true;
    return false;
  }

  private void beginScan(ClusterRecord state) {
    committer.commit(
        editor -> {
          editor.advance(state.fence(), Epoch.ZERO);
          return Done.DONE;
        });
    scanned = state;
    nextEntry = Optional.of(ExtentPosition.START);
    missing = 0;
    if (stage == Stage.UNFENCED) {
      stage = Stage.FIRST_SCAN;
    }
  }

  private void scanPage(ManifestQuery.EntryPage page) {
    List<ManifestEntry> entries = page.entries();
    long absent = missing;
    for (int from = 0; from < entries.size(); from += REFERENCES_PER_COMMIT) {
      List<ManifestEntry> batch =
          entries.subList(from, Math.min(entries.size(), from + REFERENCES_PER_COMMIT));
      absent += committer.commit(editor -> takeReferences(editor, batch));
    }
    missing = absent;
    nextEntry = page.next();
    if (nextEntry.isEmpty()) {
      stage = Stage.SCANNED;
    }
  }

  /**
   * Returns how many of the extents the node lacks. The fence does not apply: the catalog names
   * these.
   */
  private long takeReferences(NodeIndexEditor editor, List<ManifestEntry> entries) {
    Map<Fingerprint, List<ExtentReference>> untaken = new LinkedHashMap<>();
    for (ManifestEntry entry : entries) {
      List<Replica> replicas = entry.extent().replicas();
      for (int i = 0; i < replicas.size(); i++) {
        UniqueName name = replicas.get(i).reference();
        if (replicas.get(i).node().equals(node)
            && IndexTables.REFERENCES.get(editor.view(), name.key()).isEmpty()) {
          untaken
              .computeIfAbsent(entry.extent().storedKey(i), key -> new ArrayList<>())
              .add(new ExtentReference(name, entry.position()));
        }
      }
    }
    long absent = 0;
    for (Map.Entry<Fingerprint, List<ExtentReference>> extent : untaken.entrySet()) {
      Optional<ExtentRow> row = IndexTables.EXTENTS.get(editor.view(), extent.getKey().key());
      row.ifPresent(found -> editor.addReferences(found.recipe(), extent.getValue(), false));
      absent += row.isPresent() ? 0 : extent.getValue().size();
    }
    return absent;
  }

  private void releaseProvisional(long incarnation) {
    List<Table.Row<ReferenceRow>> page =
        IndexTables.REFERENCES.page(
            index, ProvisionalReferences.PREFIX, nextProvisional, REFERENCES_PER_COMMIT);
    committer.commit(
        editor -> {
          sessionStatus.get().requireDeletesAllowed(node, incarnation);
          page.forEach(
              row ->
                  editor.release(new ReferenceRelease(UniqueName.read(row.key().reader()), false)));
          if (page.isEmpty()) {
            editor.endRebuild();
          }
          return Done.DONE;
        });
    if (page.isEmpty()) {
      stage = Stage.DONE;
      LOG.info("node {} has finished the rebuild of its index", node);
      notice().ifPresent(notice -> LOG.warn("node {} {}", node, notice));
    } else {
      nextProvisional = page.get(page.size() - 1).key().successor();
    }
  }
}
