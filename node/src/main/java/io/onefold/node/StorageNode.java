package io.onefold.node;

import io.onefold.core.call.Done;
import io.onefold.core.call.Handlers;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Release;
import io.onefold.core.member.NodeReport;
import io.onefold.core.member.Standing;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HostedNode;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.UpkeepRequest;
import io.onefold.core.table.Database;
import io.onefold.core.table.Key;
import io.onefold.core.table.MemoryEntries;
import io.onefold.disk.NoRoomException;
import io.onefold.node.hint.Hints;
import io.onefold.node.hint.Stages;
import io.onefold.node.index.Claims;
import io.onefold.node.index.FilteredIndex;
import io.onefold.node.index.Index;
import io.onefold.node.index.Totals;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.pack.Packs;
import io.onefold.node.store.Adopter;
import io.onefold.node.store.Commits;
import io.onefold.node.store.Compactor;
import io.onefold.node.store.Reader;
import io.onefold.node.store.Recount;
import io.onefold.node.store.Space;
import io.onefold.node.store.Verifier;
import io.onefold.node.store.Writer;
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
      Database index, int filterBytes, PackFolder packs, Space.Gauge gauge, Path scratch) {}

  private final NodeId id;
  private final Database index;
  private final Supplier<Standing> standing;
  private final Space space;
  private final Commits commits;
  private final Stages stages;
  private final Recount recount;
  private final Handlers<StorageNode> handlers = new Handlers<>();

  public StorageNode(NodeId id, Storage storage, Surroundings around) {
    this.id = id;
    this.index = storage.index();
    this.standing = around.standing();
    Packs packs = openPacks(storage);
    space = new Space(packs, storage.gauge());
    commits =
        new Commits(
            id,
            new FilteredIndex(index, storage.filterBytes()),
            packs,
            space,
            standing,
            around.clock());
    stages = new Stages(index, storage.scratch());
    recount = new Recount(id, index, commits, around.clock());
    handleData(packs, around);
    handleReferences();
    handleHints(new Hints(stages, commits, around.clock()));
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
      throw new Refusal(Reason.FULL, "node " + id + " is full: " + e.getMessage(), e);
    } catch (UncheckedIOException | MalformedException e) {
      throw new Refusal(
          Reason.DAMAGED, "node " + id + " cannot read its index: " + e.getMessage(), e);
    }
  }

  @Override
  public NodeReport report(boolean measured) {
    if (measured) {
      space.measure();
    }
    Totals totals = commits.totals();
    return new NodeReport(
        id,
        totals.extents(),
        totals.storedBytes(),
        space.diskBytes(),
        space.capacityBytes(),
        space.isFull(),
        commits.fault());
  }

  /** The epoch that the process had acknowledged when this node last changed. */
  public Epoch witnessed() {
    return commits.totals().witnessed();
  }

  /** An index that is blank beside packs has been lost, and would make all of them garbage. */
  private Packs openPacks(Storage storage) {
    try {
      if (Index.TOTALS.get(index, Key.EMPTY).isEmpty()) {
        if (!storage.packs().list().isEmpty()) {
          throw NodeFolder.packsWithoutIndex("node " + id);
        }
        MemoryEntries first = new MemoryEntries();
        Index.TOTALS.put(first, Key.EMPTY, Totals.EMPTY);
        index.commit(first);
      }
      long highest =
          Index.LIVE_BYTES.all(index).stream()
              .mapToLong(row -> row.key().reader().number())
              .max()
              .orElse(0);
      return new Packs(storage.packs(), highest);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void handleData(Packs packs, Surroundings around) {
    Reader reader = new Reader(id, index, packs);
    Writer writer = new Writer(id, commits, packs, space, around.packer());
    Adopter adopter =
        new Adopter(
            commits,
            reader,
            writer,
            around.packer(),
            around.peers(),
            () -> report(false).roomForMoves());
    Verifier verifier = new Verifier(index, commits, reader, around.packer(), recount);
    on(DataRequest.Store.class, writer::store);
    on(DataRequest.Read.class, reader::read);
    on(DataRequest.Fetch.class, fetch -> reader.fetch(fetch.blocks()));
    on(DataRequest.Mend.class, adopter::mend);
    on(ReferenceRequest.Adopt.class, adopter::adopt);
    on(UpkeepRequest.Compact.class, new Compactor(id, index, packs, commits, space, recount)::step);
    on(UpkeepRequest.Verify.class, verifier::verify);
    on(UpkeepRequest.UsersOf.class, verifier::usersOf);
  }

  private void handleReferences() {
    on(ReferenceRequest.LetGo.class, this::letGo);
    on(ReferenceRequest.Fence.class, this::fence);
    on(
        ReferenceRequest.ListClaims.class,
        list -> stages.read(HintRequest.REAL, view -> Claims.list(view, list)));
    on(
        ReferenceRequest.ClaimsOn.class,
        on -> stages.read(HintRequest.REAL, view -> Claims.on(view, on)));
    on(ReferenceRequest.ListReferences.class, list -> Claims.references(index, list));
    on(ReferenceRequest.Lacking.class, lacking -> Claims.lacking(index, lacking));
  }

  private void handleHints(Hints hints) {
    on(HintRequest.Locate.class, hints::locate);
    on(HintRequest.CountNews.class, hints::countNews);
    on(HintRequest.News.class, hints::news);
    on(HintRequest.Survey.class, hints::survey);
    on(HintRequest.Probe.class, hints::probe);
    on(HintRequest.Holdings.class, hints::holdings);
    on(HintRequest.Outlines.class, hints::outlines);
    on(HintRequest.Recipes.class, hints::recipes);
    on(HintRequest.Revisit.class, hints::revisit);
    on(HintRequest.PretendToAdopt.class, hints::pretendToAdopt);
    on(HintRequest.PretendToDrop.class, hints::pretendToDrop);
    on(HintRequest.EndRehearsal.class, hints::endRehearsal);
  }

  private <R, Q extends NodeRequest<R>> void on(Class<Q> type, Function<Q, R> handler) {
    handlers.on(type, (node, request) -> handler.apply(request));
  }

  private Integer letGo(ReferenceRequest.LetGo request) {
    return commits.commit(
        ledger -> {
          requireAuthority(request.incarnation());
          int released = 0;
          for (Release release : request.releases()) {
            released += ledger.release(release) ? 1 : 0;
          }
          return released;
        });
  }

  private Done fence(ReferenceRequest.Fence request) {
    return commits.commit(
        ledger -> {
          requireAuthority(request.epoch().incarnation());
          ledger.advance(request.epoch(), Epoch.ZERO);
          return Done.DONE;
        });
  }

  /** Only the catalog that the process has checked its nodes against may make them delete. */
  private void requireAuthority(long incarnation) {
    Standing now = standing.get();
    if (now.deletesHeld() || now.acknowledged().incarnation() != incarnation) {
      throw new Refusal(
          Reason.FOREIGN, "node " + id + " deletes nothing for a catalog that was restored");
    }
  }

  @Override
  public void close() {
    commits.close();
    stages.close();
    recount.close();
    index.close();
  }
}
