package io.onefold.node.store;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import io.onefold.node.pack.RecipeRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reclaims the space of unused blocks, and compresses settled ones harder. It copies a pack's live
 * blocks and recipe records to the open pack in ordinary commits, and deletes the pack once the
 * durable index counts no live bytes in it. So a crash at any point leaves only garbage.
 * Thread-safe; steps run one at a time. A pack that cannot be read or deleted is logged and kept.
 */
public final class PackCompactor {
  /** Something in a pack that may be live. */
  private sealed interface Candidate {}

  /** A block, where the index has it, and the bytes to keep for it. */
  private record BlockCandidate(Fingerprint fingerprint, BlockLocation location, PackedBlock bytes)
      implements Candidate {}

  /** An extent's recipe record. It is written afresh from the index, which also heals it. */
  private record RecordCandidate(Fingerprint extent, BlockLocation location) implements Candidate {}

  /** Bytes to append, and the edit that points the index at them. */
  private record Copy(ByteBuffer bytes, Consumer<BlockLocation> place) {}

  private static final Logger LOG = LoggerFactory.getLogger(PackCompactor.class);

  /** In the background, a pack is rewritten when this share of it is garbage. */
  private static final double MIN_GARBAGE_RATIO = 0.3;

  private static final int BATCH_BYTES = 4 << 20;
  private static final long STEP_BYTES = 64 << 20;

  private final NodeId node;
  private final Database index;
  private final PackStore packs;
  private final GroupCommitter committer;
  private final DiskUsage diskUsage;
  private final IndexRecount recount;
  private final RecompressionAdvisor recompressor;

  /**
   * The totals at the index's last compaction. While they are unchanged, another would free
   * nothing.
   */
  private @Nullable NodeStateRow compacted;

  public PackCompactor(
      NodeId node,
      Database index,
      PackStore packs,
      GroupCommitter committer,
      DiskUsage diskUsage,
      IndexRecount recount,
      RecompressionAdvisor recompressor) {
    this.recompressor = recompressor;
    this.recount = recount;
    this.node = node;
    this.index = index;
    this.packs = packs;
    this.committer = committer;
    this.diskUsage = diskUsage;
  }

  public synchronized Optional<Long> step(MaintenanceRequest.Compact request) {
    recount.endIfIdle();
    recompressor.forgetDeletedPacks();
    long copied = 0;
    if (request.from() == 0) {
      // Delete packs without live blocks first, to make room for the copies. Also roll the open
      // pack if it will be compacted, so that no copy goes into it.
      List.copyOf(packs.sizes().keySet())
          .forEach(pack -> retireIfWasteful(pack, request.thorough(), false));
    }
    for (long pack : List.copyOf(packs.sizes().tailMap(request.from()).keySet())) {
      if (copied >= STEP_BYTES) {
        return Optional.of(pack);
      }
      boolean recompressing = recompressor.pays(pack, request.thorough());
      if (retireIfWasteful(pack, request.thorough(), recompressing)
          && diskUsage.hasRoomToCopy(IndexTables.liveBytes(index, pack))) {
        copied += IndexTables.liveBytes(index, pack);
        copyLiveBlocks(pack, recompressing);
        retireIfWasteful(pack, true, false);
      }
    }
    NodeStateRow totals = committer.totals();
    if (request.thorough() && (copied > 0 || !totals.equals(compacted))) {
      compacted = index.compact() ? totals : null;
    }
    diskUsage.measure();
    return Optional.empty();
  }

  /**
   * If a pack has enough garbage or is to be recompressed, closes it, and deletes it if it has no
   * live blocks. Returns whether it has live blocks that should be copied out.
   */
  private boolean retireIfWasteful(long pack, boolean thorough, boolean recompressing) {
    return committer.exclusively(
        () -> {
          if (recount.isRunning()) {
            return false;
          }
          long size = packs.sizes().getOrDefault(pack, 0L);
          long live = IndexTables.liveBytes(index, pack);
          if (live > 0
              && !recompressing
              && size - live <= (thorough ? 0 : MIN_GARBAGE_RATIO * size)) {
            return false;
          }
          if (packs.isOpen(pack)) {
            packs.roll();
          }
          if (live == 0) {
            delete(pack);
          }
          return live > 0;
        });
  }

  private void delete(long pack) {
    try {
      packs.delete(pack);
    } catch (IOException e) {
      LOG.warn("node {} cannot delete pack {}: {}", node, pack, e.toString());
    }
  }

  private void copyLiveBlocks(long pack, boolean recompressing) {
    try {
      walkPack(pack, recompressing);
      if (IndexTables.liveBytes(index, pack) > 0) {
        walkBlockRows(pack);
        walkExtentRows(pack);
      }
    } catch (IOException e) {
      LOG.warn("node {} keeps pack {}, which it cannot read: {}", node, pack, e.toString());
    }
  }

  /** Relocates what is live by following the pack's headers, up to the first invalid one. */
  private void walkPack(long pack, boolean recompressing) throws IOException {
    long size = packs.sizes().getOrDefault(pack, 0L);
    long start = 0;
    while (start < size) {
      byte[] bytes =
          packs.read(
              List.of(new BlockLocation(pack, start, (int) Math.min(BATCH_BYTES, size - start))));
      List<Candidate> candidates = new ArrayList<>();
      int at = 0;
      while (at < bytes.length) {
        Optional<RecipeRecord> record = RecipeRecord.at(bytes, at);
        Optional<PackedBlock> block = PackedBlock.at(bytes, at);
        if (record.isPresent()) {
          ownerOf(record.get(), new BlockLocation(pack, start + at, record.get().size()))
              .ifPresent(candidates::add);
          at += record.get().size();
        } else if (block.isPresent()) {
          BlockLocation location = new BlockLocation(pack, start + at, block.get().size());
          candidates.add(
              new BlockCandidate(
                  block.get().fingerprint(),
                  location,
                  recompressing ? recompressIfLive(block.get(), location) : block.get()));
          at += location.size();
        } else {
          break;
        }
      }
      if (at == 0) {
        return;
      }
      relocate(candidates);
      start += at;
    }
  }

  private PackedBlock recompressIfLive(PackedBlock block, BlockLocation location) {
    boolean live =
        IndexTables.BLOCKS
            .get(index, block.fingerprint().key())
            .filter(row -> row.location().equals(location))
            .isPresent();
    return live ? recompressor.recompress(block) : block;
  }

  private Optional<RecordCandidate> ownerOf(RecipeRecord record, BlockLocation location) {
    return IndexTables.EXTENTS
        .page(index, record.keyPrefix(), TableKey.EMPTY, Integer.MAX_VALUE)
        .stream()
        .filter(row -> row.value().recipeRecord().equals(Optional.of(location)))
        .map(row -> new RecordCandidate(IndexTables.fingerprint(row.key()), location))
        .findFirst();
  }

  /**
   * Relocates the blocks after a damaged header, by scanning the index. Damaged blocks are copied
   * as they are, for the scrub to repair.
   */
  private void walkBlockRows(long pack) throws IOException {
    List<Candidate> candidates = new ArrayList<>();
    long bytes = 0;
    try (Table<BlockRow>.Rows rows =
        IndexTables.BLOCKS.scan(index, TableKey.EMPTY, TableKey.EMPTY)) {
      while (rows.next()) {
        BlockLocation location = rows.value().location();
        if (location.pack() == pack) {
          PackedBlock block = new PackedBlock(packs.read(List.of(location)), 0, location.size());
          candidates.add(new BlockCandidate(IndexTables.fingerprint(rows.key()), location, block));
          bytes += location.size();
        }
        if (bytes >= BATCH_BYTES) {
          relocate(candidates);
          candidates.clear();
          bytes = 0;
        }
      }
    }
    relocate(candidates);
  }

  /** Relocates the recipe records that are damaged, or come after a damaged header. */
  private void walkExtentRows(long pack) {
    List<Candidate> candidates = new ArrayList<>();
    long bytes = 0;
    try (Table<ExtentRow>.Rows rows =
        IndexTables.EXTENTS.scan(index, TableKey.EMPTY, TableKey.EMPTY)) {
      while (rows.next()) {
        Optional<BlockLocation> location = rows.value().recipeRecord();
        if (location.isPresent() && location.get().pack() == pack) {
          candidates.add(new RecordCandidate(IndexTables.fingerprint(rows.key()), location.get()));
          bytes += location.get().size();
        }
        if (bytes >= BATCH_BYTES) {
          relocate(candidates);
          candidates.clear();
          bytes = 0;
        }
      }
    }
    relocate(candidates);
  }

  /** Keeps the order, so that no record comes between the blocks of one extent. */
  private void relocate(List<Candidate> candidates) {
    if (candidates.isEmpty()) {
      return;
    }
    committer.commit(
        editor -> {
          List<Copy> copies =
              candidates.stream()
                  .flatMap(candidate -> copyIfLive(editor, candidate).stream())
                  .toList();
          List<BlockLocation> appended = packs.append(copies.stream().map(Copy::bytes).toList());
          for (int i = 0; i < copies.size(); i++) {
            copies.get(i).place().accept(appended.get(i));
          }
          return Done.DONE;
        });
  }

  private static Optional<Copy> copyIfLive(NodeIndexEditor editor, Candidate candidate) {
    if (candidate instanceof BlockCandidate block) {
      return IndexTables.BLOCKS
          .get(editor.view(), block.fingerprint().key())
          .filter(row -> row.location().equals(block.location()))
          .map(
              row ->
                  new Copy(
                      block.bytes().bytes(),
                      to ->
                          editor.place(
                              new ExtentRecipe.Part(block.fingerprint(), row.length()),
                              Optional.of(row),
                              to)));
    }
    RecordCandidate record = (RecordCandidate) candidate;
    return IndexTables.EXTENTS
        .get(editor.view(), record.extent().key())
        .filter(row -> row.recipeRecord().equals(Optional.of(record.location())))
        .map(
            row ->
                new Copy(
                    RecipeRecord.encode(record.extent(), row.recipe(), editor.witnessed()),
                    to -> editor.placeRecord(record.extent(), to)));
  }
}
