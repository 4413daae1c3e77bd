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
import io.onefold.node.index.NodeTotals;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.PackStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reclaims the space of unused blocks. It copies a pack's live blocks to the open pack in ordinary
 * commits, and deletes the pack once the durable index counts no live bytes in it. So a crash at
 * any point leaves only garbage. Thread-safe; steps run one at a time. A pack that cannot be read
 * or deleted is logged and kept.
 */
public final class PackCompactor {
  /** A block that may be live, and the bytes that the index has for it. */
  private record Candidate(Fingerprint fingerprint, BlockLocation location, PackedBlock bytes) {}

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

  /**
   * The totals at the index's last compaction. While they are unchanged, another would free
   * nothing.
   */
  private @Nullable NodeTotals compacted;

  public PackCompactor(
      NodeId node,
      Database index,
      PackStore packs,
      GroupCommitter committer,
      DiskUsage diskUsage,
      IndexRecount recount) {
    this.recount = recount;
    this.node = node;
    this.index = index;
    this.packs = packs;
    this.committer = committer;
    this.diskUsage = diskUsage;
  }

  public synchronized Optional<Long> step(MaintenanceRequest.Compact request) {
    recount.endIfIdle();
    long copied = 0;
    if (request.from() == 0) {
      // Delete packs without live blocks first, to make room for the copies. Also roll the open
      // pack if it will be compacted, so that no copy goes into it.
      List.copyOf(packs.sizes().keySet())
          .forEach(pack -> retireIfWasteful(pack, request.thorough()));
    }
    for (long pack : List.copyOf(packs.sizes().tailMap(request.from()).keySet())) {
      if (copied >= STEP_BYTES) {
        return Optional.of(pack);
      }
      if (retireIfWasteful(pack, request.thorough())
          && diskUsage.hasRoomToCopy(IndexTables.liveBytes(index, pack))) {
        copied += IndexTables.liveBytes(index, pack);
        copyLiveBlocks(pack);
        retireIfWasteful(pack, true);
      }
    }
    NodeTotals totals = committer.totals();
    if (request.thorough() && (copied > 0 || !totals.equals(compacted))) {
      compacted = index.compact() ? totals : null;
    }
    diskUsage.measure();
    return Optional.empty();
  }

  /**
   * If a pack has enough garbage, closes it, and deletes it if it has no live blocks. Returns
   * whether it has live blocks that should be copied out.
   */
  private boolean retireIfWasteful(long pack, boolean thorough) {
    return committer.exclusively(
        () -> {
          if (recount.isRunning()) {
            return false;
          }
          long size = packs.sizes().getOrDefault(pack, 0L);
          long live = IndexTables.liveBytes(index, pack);
          if (live > 0 && size - live <= (thorough ? 0 : MIN_GARBAGE_RATIO * size)) {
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

  private void copyLiveBlocks(long pack) {
    try {
      walkPack(pack);
      if (IndexTables.liveBytes(index, pack) > 0) {
        walkIndex(pack);
      }
    } catch (IOException e) {
      LOG.warn("node {} keeps pack {}, which it cannot read: {}", node, pack, e.toString());
    }
  }

  /** Relocates live blocks by following the pack's block headers, up to the first invalid one. */
  private void walkPack(long pack) throws IOException {
    long size = packs.sizes().getOrDefault(pack, 0L);
    long start = 0;
    while (start < size) {
      byte[] bytes =
          packs.read(
              List.of(new BlockLocation(pack, start, (int) Math.min(BATCH_BYTES, size - start))));
      List<Candidate> candidates = new ArrayList<>();
      int at = 0;
      for (Optional<PackedBlock> next = PackedBlock.at(bytes, 0);
          next.isPresent();
          next = PackedBlock.at(bytes, at)) {
        PackedBlock block = next.get();
        candidates.add(
            new Candidate(
                block.fingerprint(), new BlockLocation(pack, start + at, block.size()), block));
        at += block.size();
      }
      if (candidates.isEmpty()) {
        return;
      }
      relocate(candidates);
      start += at;
    }
  }

  /**
   * Relocates the blocks after a damaged header, by scanning the index. Damaged blocks are copied
   * as they are, for the scrub to repair.
   */
  private void walkIndex(long pack) throws IOException {
    List<Candidate> candidates = new ArrayList<>();
    long bytes = 0;
    try (Table<BlockRow>.Rows rows =
        IndexTables.BLOCKS.scan(index, TableKey.EMPTY, TableKey.EMPTY)) {
      while (rows.next()) {
        BlockLocation location = rows.value().location();
        if (location.pack() == pack) {
          PackedBlock block = new PackedBlock(packs.read(List.of(location)), 0, location.size());
          candidates.add(new Candidate(IndexTables.fingerprint(rows.key()), location, block));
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

  private void relocate(List<Candidate> candidates) {
    committer.commit(
        editor -> {
          List<Candidate> live = new ArrayList<>();
          List<BlockRow> rows = new ArrayList<>();
          for (Candidate candidate : candidates) {
            Optional<BlockRow> row =
                IndexTables.BLOCKS.get(editor.view(), candidate.fingerprint().key());
            if (row.isPresent() && row.get().location().equals(candidate.location())) {
              live.add(candidate);
              rows.add(row.get());
            }
          }
          List<BlockLocation> appended =
              live.isEmpty()
                  ? List.of()
                  : packs.append(live.stream().map(Candidate::bytes).toList());
          for (int i = 0; i < live.size(); i++) {
            ExtentRecipe.Part part =
                new ExtentRecipe.Part(live.get(i).fingerprint(), rows.get(i).length());
            editor.place(part, Optional.of(rows.get(i)), appended.get(i));
          }
          return Done.DONE;
        });
  }
}
