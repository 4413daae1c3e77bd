package io.onefold.node;

import io.onefold.core.codec.MalformedException;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.MemoryView;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HostedNode;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.RequestHandlers;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.SessionStatus;
import io.onefold.disk.NoRoomException;
import io.onefold.node.hint.DryRunIndexes;
import io.onefold.node.hint.HintRequestHandler;
import io.onefold.node.index.BloomFilteredIndex;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeTotals;
import io.onefold.node.index.ReferenceReader;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.pack.PackStore;
import io.onefold.node.store.BlockReader;
import io.onefold.node.store.BlockReplicator;
import io.onefold.node.store.BlockVerifier;
import io.onefold.node.store.BlockWriter;
import io.onefold.node.store.DiskUsage;
import io.onefold.node.store.GroupCommitter;
import io.onefold.node.store.IndexRecount;
import io.onefold.node.store.PackCompactor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.function.Function;
import java.util.function.Supplier;

/** One storage node: packs and their index. Safe for any number of threads; its calls block. */
public final class StorageNode implements HostedNode, AutoCloseable {
  /**
   * A node's files. The node closes the index.
   *
   * @param filterBytes the most heap that a filter over the index may take
   * @param scratch for dry runs
   */
  public record Storage(
      Database index, int filterBytes, PackFolder packs, DiskUsage.Gauge gauge, Path scratch) {}

  private final NodeId id;
  private final Database index;
  private final Supplier<SessionStatus> standing;
  private final DiskUsage space;
  private final GroupCommitter committer;
  private final DryRunIndexes stages;
  private final IndexRecount recount;
  private final RequestHandlers<StorageNode> handlers = new RequestHandlers<>();

  public StorageNode(NodeId id, Storage storage, NodeContext around) {
    this.id = id;
    this.index = storage.index();
    this.standing = around.standing();
    PackStore packs = openPacks(storage);
    space = new DiskUsage(packs, storage.gauge());
    committer =
        new GroupCommitter(
            id,
            new BloomFilteredIndex(index, storage.filterBytes()),
            packs,
            space,
            standing,
            around.clock());
    stages = new DryRunIndexes(index, storage.scratch());
    recount = new IndexRecount(id, index, committer, around.clock());
    handleData(packs, around);
    handleReferences();
    handleHints(new HintRequestHandler(stages, committer, around.clock()));
    handlers.requireAll(NodeRequest.class);
  }

  @Override
  public NodeId id() {
    return id;
  }

  @Override
  public <R> R handle(NodeRequest<R> request) {
    try {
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
      space.measure();
    }
    NodeTotals totals = committer.totals();
    return new NodeReport(
        id,
        totals.extents(),
        totals.storedBytes(),
        space.diskBytes(),
        space.capacityBytes(),
        space.isFull(),
        committer.fault());
  }

  /** The epoch that the process had acknowledged when this node last changed. */
  public Epoch witnessed() {
    return committer.totals().witnessed();
  }

  /** An index that is blank beside packs has been lost, and would make all of them garbage. */
  private PackStore openPacks(Storage storage) {
    try {
      if (IndexTables.TOTALS.get(index, TableKey.EMPTY).isEmpty()) {
        if (!storage.packs().list().isEmpty()) {
          throw NodeFolder.packsWithoutIndex("node " + id);
        }
        MemoryView first = new MemoryView();
        IndexTables.TOTALS.put(first, TableKey.EMPTY, NodeTotals.EMPTY);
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

  private void handleData(PackStore packs, NodeContext around) {
    BlockReader reader = new BlockReader(id, index, packs);
    BlockWriter writer = new BlockWriter(id, committer, packs, space, around.packer());
    BlockReplicator replicator =
        new BlockReplicator(
            committer,
            reader,
            writer,
            around.packer(),
            around.peers(),
            () -> report(false).roomForMoves());
    BlockVerifier verifier = new BlockVerifier(index, committer, reader, around.packer(), recount);
    on(DataRequest.Store.class, writer::store);
    on(DataRequest.Read.class, reader::read);
    on(DataRequest.Fetch.class, fetch -> reader.fetch(fetch.blocks()));
    on(DataRequest.RepairBlocks.class, replicator::mend);
    on(ReferenceRequest.Replicate.class, replicator::adopt);
    on(
        MaintenanceRequest.Compact.class,
        new PackCompactor(id, index, packs, committer, space, recount)::step);
    on(MaintenanceRequest.Verify.class, verifier::verify);
    on(MaintenanceRequest.UsersOf.class, verifier::usersOf);
  }

  private void handleReferences() {
    on(ReferenceRequest.ReleaseReferences.class, this::letGo);
    on(ReferenceRequest.SetFence.class, this::fence);
    on(
        ReferenceRequest.ListHeld.class,
        list -> stages.read(HintRequest.REAL, view -> ReferenceReader.list(view, list)));
    on(
        ReferenceRequest.ListHeldOn.class,
        on -> stages.read(HintRequest.REAL, view -> ReferenceReader.on(view, on)));
    on(ReferenceRequest.ListReferences.class, list -> ReferenceReader.references(index, list));
    on(ReferenceRequest.FindMissing.class, lacking -> ReferenceReader.lacking(index, lacking));
  }

  private void handleHints(HintRequestHandler hints) {
    on(HintRequest.GetProgress.class, hints::locate);
    on(HintRequest.CountNewExtents.class, hints::countNews);
    on(HintRequest.ListNewKeys.class, hints::news);
    on(HintRequest.ListAllKeys.class, hints::survey);
    on(HintRequest.Probe.class, hints::probe);
    on(HintRequest.FindCopies.class, hints::holdings);
    on(HintRequest.GetOutlines.class, hints::outlines);
    on(HintRequest.GetRecipes.class, hints::recipes);
    on(HintRequest.Restamp.class, hints::revisit);
    on(HintRequest.SimulateReplicate.class, hints::pretendToAdopt);
    on(HintRequest.SimulateDrop.class, hints::pretendToDrop);
    on(HintRequest.EndDryRun.class, hints::endRehearsal);
  }

  private <R, Q extends NodeRequest<R>> void on(Class<Q> type, Function<Q, R> handler) {
    handlers.on(type, (node, request) -> handler.apply(request));
  }

  private Integer letGo(ReferenceRequest.ReleaseReferences request) {
    return committer.commit(
        counts -> {
          requireAuthority(request.incarnation());
          int released = 0;
          for (ReferenceRelease release : request.releases()) {
            released += counts.release(release) ? 1 : 0;
          }
          return released;
        });
  }

  private Done fence(ReferenceRequest.SetFence request) {
    return committer.commit(
        counts -> {
          requireAuthority(request.epoch().incarnation());
          counts.advance(request.epoch(), Epoch.ZERO);
          return Done.DONE;
        });
  }

  /** Only the catalog that the process has checked its nodes against may make them delete. */
  private void requireAuthority(long incarnation) {
    SessionStatus now = standing.get();
    if (now.deletesHeld() || now.acknowledged().incarnation() != incarnation) {
      throw new Refusal(
          RefusalReason.FOREIGN, "node " + id + " deletes nothing for a catalog that was restored");
    }
  }

  @Override
  public void close() {
    committer.close();
    stages.close();
    recount.close();
    index.close();
  }
}
