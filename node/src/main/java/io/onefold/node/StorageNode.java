package io.onefold.node;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.HostedNode;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.RequestHandlers;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.core.topology.NodeReport;
import io.onefold.disk.NoRoomException;
import io.onefold.node.hint.HintRequestHandler;
import io.onefold.node.hint.RealAndDryRunIndexViews;
import io.onefold.node.hint.SketchRequestHandler;
import io.onefold.node.index.BloomFilteredIndex;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.index.ReferenceReader;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.pack.PackStore;
import io.onefold.node.pack.PackStore.CacheUse;
import io.onefold.node.patch.SketchAndPatchHandler;
import io.onefold.node.rebuild.ReferenceRestorer;
import io.onefold.node.recode.ExtentRecoder;
import io.onefold.node.store.BlockReader;
import io.onefold.node.store.BlockWriter;
import io.onefold.node.store.DiskUsage;
import io.onefold.node.store.ExtentReplicator;
import io.onefold.node.store.GroupCommitter;
import io.onefold.node.store.IndexRecount;
import io.onefold.node.store.KnownExtentWriter;
import io.onefold.node.store.NodeScrubber;
import io.onefold.node.store.PackCompactor;
import io.onefold.node.store.RecipeBackfillStatus;
import io.onefold.node.store.RecipeRecordBackfiller;
import io.onefold.node.store.RecompressionAdvisor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * One storage node: packs and their index. Thread-safe; its calls block. A request that finds the
 * disk full or the index unreadable throws a {@link Refusal}.
 */
public final class StorageNode implements HostedNode, AutoCloseable {
  /**
   * A node's files. The node closes the index.
   *
   * @param filterBytes the most heap that the index's Bloom filter may use
   * @param scratch the folder for a dry run's changes
   */
  public record Storage(
      Database index,
      int filterBytes,
      PackFolder packs,
      RecipeBackfillStatus coverage,
      DiskUsage.Gauge gauge,
      Path scratch) {}

  private final NodeId id;
  private final Database index;
  private final Supplier<AcknowledgedCatalogState> sessionStatus;
  private final DiskUsage diskUsage;
  private final GroupCommitter committer;
  private final RealAndDryRunIndexViews dryRuns;
  private final IndexRecount recount;
  private final PackStore packs;
  private final RecipeRecordBackfiller recorder;
  private final ReferenceRestorer restorer;
  private final RequestHandlers<StorageNode> handlers = new RequestHandlers<>();

  public StorageNode(NodeId id, Storage storage, NodeDependencies context) {
    this.id = id;
    this.index = storage.index();
    this.sessionStatus = context.sessionStatus();
    packs = openPacks(storage);
    diskUsage = new DiskUsage(packs, storage.gauge());
    committer =
        new GroupCommitter(
            id,
            new BloomFilteredIndex(index, storage.filterBytes()),
            packs,
            diskUsage,
            sessionStatus,
            context.clock());
    dryRuns = new RealAndDryRunIndexViews(index, storage.scratch());
    recount = new IndexRecount(id, index, committer, context.clock());
    recorder = new RecipeRecordBackfiller(id, index, packs, committer, storage.coverage());
    restorer = new ReferenceRestorer(id, index, committer, sessionStatus);
    handleData(storage.coverage(), context);
    handleReferences();
    handleHints(new HintRequestHandler(dryRuns, committer, context.clock()));
    handlePatches(
        new SketchRequestHandler(dryRuns, committer),
        new SketchAndPatchHandler(id, context.peers(), context.packer()));
    handlers.requireAll(NodeRequest.class);
  }

  @Override
  public NodeId id() {
    return id;
  }

  @Override
  public <R> R handle(NodeRequest<R> request) {
    try {
      restorer.requireAllowed(request);
      return handlers.handle(this, request);
    } catch (NoRoomException e) {
      throw new Refusal(RefusalReason.FULL, "node " + id + " is full: " + e.getMessage(), e);
    } catch (UncheckedIOException | MalformedException e) {
      throw new Refusal(
          RefusalReason.DAMAGED, "node " + id + " cannot read its index: " + e.getMessage(), e);
    }
  }

  @Override
  public NodeReport report(boolean measured) {
    if (measured) {
      diskUsage.measure();
    }
    NodeStateRow totals = committer.totals();
    return new NodeReport(
        id,
        totals.extents(),
        totals.storedBytes(),
        diskUsage.diskBytes(),
        diskUsage.capacityBytes(),
        diskUsage.isFull(),
        committer.fault(),
        restorer.notice().or(recorder::notice));
  }

  /** The epoch that the process had acknowledged when this node last changed. */
  public Epoch witnessed() {
    return committer.totals().witnessed();
  }

  /**
   * Does a step of the work that the node owes after a rebuild of its index or an upgrade. Returns
   * whether another step can follow at once. For one thread at a time.
   */
  public boolean catchUp(Catalog catalog) {
    return restorer.step(catalog) || recorder.backfillStep();
  }

  /** Whether the node has yet to finish the rebuild of its index, and so deletes nothing. */
  public boolean isRebuilding() {
    return !restorer.isDone();
  }

  /** Why the node's process is not ready, as far as this node is the cause. */
  public Optional<String> notReadyReason() {
    return committer
        .fault()
        .map(fault -> "node " + id + " takes no changes: " + fault)
        .or(
            () ->
                restorer.isStarting()
                    ? Optional.of("node " + id + " is finishing the rebuild of its index")
                    : Optional.empty());
  }

  /** Raises the node's label between two commits, so that each commit sees one format. */
  void raiseFormat(NodeLabelAndBackfillStatus label, int format) {
    if (format > label.get().format()) {
      committer.betweenCommits(() -> label.raiseFormat(format, !packs.sizes().isEmpty()));
    }
  }

  /**
   * Refuses an empty index if packs exist: the index has been lost, and compaction would delete all
   * packs as garbage.
   */
  private PackStore openPacks(Storage storage) {
    try {
      if (IndexTables.TOTALS.get(index, TableKey.EMPTY).isEmpty()) {
        if (!storage.packs().list().isEmpty()) {
          throw NodeFolder.packsWithoutIndex("node " + id);
        }
        InMemoryKeyValueStore first = new InMemoryKeyValueStore();
        IndexTables.TOTALS.put(first, TableKey.EMPTY, NodeStateRow.EMPTY);
        index.commit(first);
      }
      long highest =
          IndexTables.LIVE_BYTES.all(index).stream()
              .mapToLong(row -> row.key().reader().number())
              .max()
              .orElse(0);
      return new PackStore(storage.packs(), highest);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void handleData(RecipeBackfillStatus coverage, NodeDependencies context) {
    BlockReader reader = new BlockReader(id, index, packs);
    BlockWriter writer =
        new BlockWriter(id, committer, packs, diskUsage, context.packer(), coverage);
    ExtentReplicator replicator =
        new ExtentReplicator(
            committer,
            reader,
            writer,
            context.packer(),
            context.peers(),
            () -> report(false).roomForMoves());
    NodeScrubber verifier =
        new NodeScrubber(index, committer, reader, context.packer(), recount, recorder);
    RecompressionAdvisor recompressor =
        new RecompressionAdvisor(
            packs,
            context.packer(),
            () -> coverage.state() != RecipeBackfillStatus.State.NONE,
            context.clock());
    on(DataRequest.Store.class, store -> writer.store(List.of(store), CacheUse.CACHED));
    on(DataRequest.StoreAll.class, all -> writer.store(all.stores(), CacheUse.CACHED));
    on(DataRequest.StoreUncached.class, all -> writer.store(all.stores(), CacheUse.UNCACHED));
    on(
        DataRequest.StoreKnown.class,
        new KnownExtentWriter(index, committer, packs, reader, writer, context.packer())::store);
    on(DataRequest.Read.class, reader::read);
    on(DataRequest.Fetch.class, fetch -> reader.fetch(fetch.blocks()));
    on(DataRequest.RepairBlocks.class, replicator::repair);
    on(ReferenceOrCopyRequest.Replicate.class, replicator::replicate);
    on(ReferenceOrCopyRequest.Retain.class, replicator::retain);
    on(DataRequest.Describe.class, describe -> reader.describe(describe.extent()));
    on(DataRequest.FindFragments.class, reader::findFragments);
    on(DataRequest.Deliver.class, replicator::accept);
    on(
        ReferenceOrCopyRequest.Recode.class,
        new ExtentRecoder(context.peers(), context.packer())::recode);
    on(
        MaintenanceRequest.Compact.class,
        new PackCompactor(id, index, packs, committer, diskUsage, recount, recompressor)::step);
    on(
        MaintenanceRequest.Verify.class,
        request -> {
          restorer.scrubStarted();
          return verifier.verify(request);
        });
    on(MaintenanceRequest.UsersOf.class, verifier::usersOf);
    on(MaintenanceRequest.RecordRecipes.class, request -> recorder.backfillStep());
  }

  private void handleReferences() {
    on(ReferenceOrCopyRequest.ReleaseReferences.class, this::releaseReferences);
    on(ReferenceOrCopyRequest.SetFence.class, this::setFence);
    on(
        ReferenceOrCopyRequest.ListHeld.class,
        list -> dryRuns.read(DedupNodeRequest.REAL, view -> ReferenceReader.listHeld(view, list)));
    on(
        ReferenceOrCopyRequest.ListHeldOn.class,
        on -> dryRuns.read(on.simulationId(), view -> ReferenceReader.listHeldOn(view, on)));
    on(
        ReferenceOrCopyRequest.ListReferences.class,
        list -> ReferenceReader.listReferences(index, list));
    on(
        ReferenceOrCopyRequest.FindMissing.class,
        request -> ReferenceReader.findMissing(index, restorer.withoutProvisional(request)));
  }

  private void handleHints(HintRequestHandler hints) {
    on(DedupNodeRequest.GetProgress.class, hints::getProgress);
    on(DedupNodeRequest.CountNewExtents.class, hints::countNewExtents);
    on(DedupNodeRequest.ListNewKeys.class, hints::listNewKeys);
    on(DedupNodeRequest.ListAllKeys.class, hints::listAllKeys);
    on(DedupNodeRequest.Probe.class, hints::probe);
    on(DedupNodeRequest.FindCopies.class, hints::findCopies);
    on(DedupNodeRequest.GetOutlines.class, hints::getOutlines);
    on(DedupNodeRequest.GetRecipes.class, hints::getRecipes);
    on(DedupNodeRequest.Restamp.class, hints::restamp);
    on(DedupNodeRequest.SimulateReplicate.class, hints::simulateReplicate);
    on(DedupNodeRequest.SimulateDrop.class, hints::simulateDrop);
    on(DedupNodeRequest.EndDryRun.class, hints::endDryRun);
    on(DedupNodeRequest.MeasureCompression.class, hints::measureCompression);
  }

  private void handlePatches(SketchRequestHandler sketches, SketchAndPatchHandler worker) {
    on(DedupNodeRequest.ListUnsketched.class, sketches::listUnsketched);
    on(DedupNodeRequest.MarkConsidered.class, sketches::markConsidered);
    on(DedupNodeRequest.StoreSketches.class, sketches::storeSketches);
    on(DedupNodeRequest.ComputeSketches.class, worker::sketch);
    on(DataRequest.MakePatch.class, worker::make);
    on(DataRequest.ExpandPatch.class, worker::expand);
    on(DataRequest.VerifyPatch.class, worker::verify);
  }

  private <R, Q extends NodeRequest<R>> void on(Class<Q> type, Function<Q, R> handler) {
    handlers.on(type, (node, request) -> handler.apply(request));
  }

  private Integer releaseReferences(ReferenceOrCopyRequest.ReleaseReferences request) {
    return committer.commit(
        editor -> {
          sessionStatus.get().requireDeletesAllowed(id, request.incarnation());
          int released = 0;
          for (ReferenceRelease release : request.releases()) {
            released += editor.release(release) ? 1 : 0;
          }
          return released;
        });
  }

  private Done setFence(ReferenceOrCopyRequest.SetFence request) {
    return committer.commit(
        editor -> {
          sessionStatus.get().requireDeletesAllowed(id, request.epoch().incarnation());
          editor.advance(request.epoch(), Epoch.ZERO);
          return Done.DONE;
        });
  }

  @Override
  public void close() {
    committer.close();
    dryRuns.close();
    recount.close();
    index.close();
  }
}
