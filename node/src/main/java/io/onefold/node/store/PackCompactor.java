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
 * Gives the space of unused blocks back. It copies a pack's live blocks to the open pack in
 * ordinary commits, and deletes the pack once the durable index counts nothing in it. So a crash at
 * any point leaves only garbage.
 */
public final class PackCompactor {
  /** A block that may be live, and the bytes that the index has for it. */
  private record Resident(Fingerprint fingerprint, BlockLocation location, PackedBlock bytes) {}

  private static final Logger LOG = LoggerFactory.getLogger(PackCompactor.class);

  /** In the background, a pack is rewritten when this share of it is garbage. */
  private static final double GARBAGE_WORTH_WORK = 0.3;

  private static final int STRIDE_BYTES = 4 << 20;
  private static final long STEP_BYTES = 64 << 20;

  private final NodeId node;
  private final Database index;
  private final PackStore packs;
  private final GroupCommitter committer;
  private final DiskUsage space;
  private final IndexRecount recount;

  /** The totals at the index's last compaction; while they stand, another would find nothing. */
  private @Nullable NodeTotals compacted;

  public PackCompactor(
      NodeId node,
      Database index,
      PackStore packs,
      GroupCommitter committer,
      DiskUsage space,
      IndexRecount recount) {
    this.recount = recount;
    this.node = node;
    this.index = index;
    this.packs = packs;
    this.committer = committer;
    this.space = space;
  }

  public synchronized Optional<Long> step(MaintenanceRequest.Compact request) {
    recount.endIfIdle();
    long copied = 0;
    if (request.from() == 0) {
      // Empty packs go first, which makes room for the copies; and none go into a doomed pack.
      List.copyOf(packs.sizes().keySet())
          .forEach(pack -> retireIfWasteful(pack, request.thorough()));
    }
    for (long pack : List.copyOf(packs.sizes().tailMap(request.from()).keySet())) {
      if (copied >= STEP_BYTES) {
        return Optional.of(pack);
      }
      if (retireIfWasteful(pack, request.thorough())
          && space.hasRoomToCopy(IndexTables.liveBytes(index, pack))) {
        copied += IndexTables.liveBytes(index, pack);
        evacuate(pack);
        retireIfWasteful(pack, true);
      }
    }
    NodeTotals totals = committer.totals();
    if (request.thorough() && (copied > 0 || !totals.equals(compacted))) {
      index.compact();
      compacted = totals;
    }
    space.measure();
    return Optional.empty();
  }

  /** Seals a pack with enough garbage, deletes it if that is all, and else answers true. */
  private boolean retireIfWasteful(long pack, boolean thorough) {
    return committer.exclusively(
        () -> {
          if (recount.isRunning()) {
            return false;
          }
          long size = packs.sizes().getOrDefault(pack, 0L);
          long live = IndexTables.liveBytes(index, pack);
          if (live > 0 && size - live <= (thorough ? 0 : GARBAGE_WORTH_WORK * size)) {
            return false;
          }
          if (packs.isOpen(pack)) {
            packs.seal();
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

  private void evacuate(long pack) {
    try {
      walkPack(pack);
      if (IndexTables.liveBytes(index, pack) > 0) {
        walkIndex(pack);
      }
    } catch (IOException e) {
      LOG.warn("node {} keeps pack {}, which it cannot read: {}", node, pack, e.toString());
    }
  }

  /** Follows the blocks' headers, as far as they make sense. */
  private void walkPack(long pack) throws IOException {
    long size = packs.sizes().getOrDefault(pack, 0L);
    long start = 0;
    while (start < size) {
      byte[] bytes =
          packs.read(
              List.of(new BlockLocation(pack, start, (int) Math.min(STRIDE_BYTES, size - start))));
      List<Resident> residents = new ArrayList<>();
      int at = 0;
      for (Optional<PackedBlock> next = PackedBlock.at(bytes, 0);
          next.isPresent();
          next = PackedBlock.at(bytes, at)) {
        PackedBlock block = next.get();
        residents.add(
            new Resident(
                block.fingerprint(), new BlockLocation(pack, start + at, block.size()), block));
        at += block.size();
      }
      if (residents.isEmpty()) {
        return;
      }
      relocate(residents);
      start += at;
    }
  }

  /** Finds the blocks behind a broken header. Damaged ones move as they are, for scrub to mend. */
  private void walkIndex(long pack) throws IOException {
    List<Resident> residents = new ArrayList<>();
    long bytes = 0;
    try (Table<BlockRow>.Rows rows =
        IndexTables.BLOCKS.scan(index, TableKey.EMPTY, TableKey.EMPTY)) {
      while (rows.next()) {
        BlockLocation location = rows.value().location();
        if (location.pack() == pack) {
          PackedBlock block = new PackedBlock(packs.read(List.of(location)), 0, location.size());
          residents.add(new Resident(IndexTables.fingerprint(rows.key()), location, block));
          bytes += location.size();
        }
        if (bytes >= STRIDE_BYTES) {
          relocate(residents);
          residents.clear();
          bytes = 0;
        }
      }
    }
    relocate(residents);
  }

  private void relocate(List<Resident> residents) {
    committer.commit(
        counts -> {
          List<Resident> live = new ArrayList<>();
          List<BlockRow> rows = new ArrayList<>();
          for (Resident resident : residents) {
            Optional<BlockRow> row =
                IndexTables.BLOCKS.get(counts.view(), resident.fingerprint().key());
            if (row.isPresent() && row.get().location().equals(resident.location())) {
              live.add(resident);
              rows.add(row.get());
            }
          }
          List<BlockLocation> appended =
              live.isEmpty()
                  ? List.of()
                  : packs.append(live.stream().map(Resident::bytes).toList());
          for (int i = 0; i < live.size(); i++) {
            ExtentRecipe.Part part =
                new ExtentRecipe.Part(live.get(i).fingerprint(), rows.get(i).length());
            counts.place(part, Optional.of(rows.get(i)), appended.get(i));
          }
          return Done.DONE;
        });
  }
}
