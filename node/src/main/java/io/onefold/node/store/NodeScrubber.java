package io.onefold.node.store;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.MaintenanceRequest.ScanPage;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Runs a node's part of a scrub in pages: it recounts the index, verifies blocks against their
 * fingerprints, replaces damaged recipe records, and finds the extents that use damaged blocks.
 * Thread-safe. An unreadable block is reported as damaged.
 */
public final class NodeScrubber {
  private static final int BLOCKS_PER_STEP = 256;
  private static final int EXTENTS_PER_STEP = 1024;

  private final KeyValueView index;
  private final GroupCommitter committer;
  private final BlockReader reader;
  private final StoredBlockCodec packer;
  private final IndexRecount recount;
  private final RecipeRecordBackfiller recorder;

  public NodeScrubber(
      KeyValueView index,
      GroupCommitter committer,
      BlockReader reader,
      StoredBlockCodec packer,
      IndexRecount recount,
      RecipeRecordBackfiller recorder) {
    this.recorder = recorder;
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
            ? verifyRange(request.from())
            : new ScanPage(0, List.of(), Optional.of(Fingerprint.FIRST));
    return new ScanPage(
        found.read(),
        found.fingerprints(),
        found.next(),
        request.reportsRepairs() ? recounted.repaired() : 0);
  }

  public ScanPage usersOf(MaintenanceRequest.UsersOf request) {
    Set<Fingerprint> blocks = Set.copyOf(request.blocks());
    List<Table.Row<ExtentRow>> rows =
        IndexTables.EXTENTS.page(index, TableKey.EMPTY, request.from().key(), EXTENTS_PER_STEP + 1);
    return new ScanPage(
        Math.min(EXTENTS_PER_STEP, rows.size()),
        rows.stream()
            .limit(EXTENTS_PER_STEP)
            .filter(
                row ->
                    row.value().recipe().blocks().stream()
                        .anyMatch(block -> blocks.contains(block.fingerprint())))
            .map(row -> IndexTables.fingerprint(row.key()))
            .toList(),
        rows.stream()
            .skip(EXTENTS_PER_STEP)
            .findFirst()
            .map(row -> IndexTables.fingerprint(row.key())));
  }

  /** Verifies the blocks and the extents' records in one range of keys, which bounds both. */
  private ScanPage verifyRange(Fingerprint from) {
    List<Table.Row<BlockRow>> blocks =
        IndexTables.BLOCKS.page(index, TableKey.EMPTY, from.key(), BLOCKS_PER_STEP + 1);
    List<Table.Row<ExtentRow>> extents =
        IndexTables.EXTENTS.page(index, TableKey.EMPTY, from.key(), BLOCKS_PER_STEP + 1);
    Comparator<TableKey> order = Comparator.comparing(TableKey::bytes, Arrays::compareUnsigned);
    Optional<TableKey> end =
        Stream.<Table.Row<?>>concat(
                blocks.stream().skip(BLOCKS_PER_STEP), extents.stream().skip(BLOCKS_PER_STEP))
            .map(Table.Row::key)
            .min(order);
    Predicate<Table.Row<?>> inRange =
        row -> end.isEmpty() || order.compare(row.key(), end.get()) < 0;
    recorder.verify(extents.stream().filter(inRange).toList());
    return new ScanPage(
        blocks.stream().filter(inRange).count(),
        blocks.stream()
            .filter(inRange)
            .filter(this::isDamaged)
            .map(row -> IndexTables.fingerprint(row.key()))
            .toList(),
        end.map(IndexTables::fingerprint));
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
}
