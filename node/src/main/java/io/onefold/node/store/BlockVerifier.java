package io.onefold.node.store;

import io.onefold.core.block.BlockPacker;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.MaintenanceRequest.ScanPage;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Runs a node's part of a scrub in pages: it recounts the index, verifies blocks against their
 * fingerprints, and finds the extents that use damaged blocks. Thread-safe. An unreadable block is
 * reported as damaged.
 */
public final class BlockVerifier {
  private static final int BLOCKS_PER_STEP = 256;
  private static final int EXTENTS_PER_STEP = 1024;

  private final KeyValueView index;
  private final GroupCommitter committer;
  private final BlockReader reader;
  private final BlockPacker packer;
  private final IndexRecount recount;

  public BlockVerifier(
      KeyValueView index,
      GroupCommitter committer,
      BlockReader reader,
      BlockPacker packer,
      IndexRecount recount) {
    this.recount = recount;
    this.committer = committer;
    this.index = index;
    this.reader = reader;
    this.packer = packer;
  }

  /**
   * Runs one step. The recount comes first, so that the blocks which it finds missing are then
   * reported as damaged.
   */
  public ScanPage verify(MaintenanceRequest.Verify request) {
    IndexRecount.Step recounted =
        request.from().equals(Fingerprint.FIRST) ? recount.step() : new IndexRecount.Step(0, true);
    ScanPage found =
        recounted.last()
            ? step(IndexTables.BLOCKS, request.from(), BLOCKS_PER_STEP, this::isDamaged)
            : new ScanPage(0, List.of(), Optional.of(Fingerprint.FIRST));
    return new ScanPage(
        found.read(),
        found.fingerprints(),
        found.next(),
        request.reportsRepairs() ? recounted.repaired() : 0);
  }

  public ScanPage usersOf(MaintenanceRequest.UsersOf request) {
    Set<Fingerprint> blocks = Set.copyOf(request.blocks());
    Predicate<Table.Row<ExtentRow>> uses =
        row ->
            row.value().recipe().blocks().stream()
                .anyMatch(block -> blocks.contains(block.fingerprint()));
    return step(IndexTables.EXTENTS, request.from(), EXTENTS_PER_STEP, uses);
  }

  private boolean isDamaged(Table.Row<BlockRow> row) {
    Fingerprint block = IndexTables.fingerprint(row.key());
    Optional<PackedBlock> damaged =
        reader.find(block).filter(stored -> !packer.isAuthentic(stored, block));
    if (damaged.filter(stored -> stored.isIntact(block)).isPresent()) {
      committer.commit(
          editor -> {
            IndexTables.BLOCKS
                .get(editor.view(), block.key())
                .ifPresent(now -> editor.distrust(now.location().pack()));
            return Done.DONE;
          });
    }
    return damaged.isPresent();
  }

  private <V> ScanPage step(
      Table<V> table, Fingerprint from, int limit, Predicate<Table.Row<V>> wanted) {
    List<Table.Row<V>> rows = table.page(index, TableKey.EMPTY, from.key(), limit + 1);
    return new ScanPage(
        Math.min(limit, rows.size()),
        rows.stream()
            .limit(limit)
            .filter(wanted)
            .map(row -> IndexTables.fingerprint(row.key()))
            .toList(),
        rows.stream().skip(limit).findFirst().map(row -> IndexTables.fingerprint(row.key())));
  }
}
