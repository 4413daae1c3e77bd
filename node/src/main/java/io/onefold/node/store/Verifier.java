package io.onefold.node.store;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.Packer;
import io.onefold.core.call.Done;
import io.onefold.core.node.UpkeepRequest;
import io.onefold.core.node.UpkeepRequest.Found;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Index.ExtentRow;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** A node's part in a scrub. */
public final class Verifier {
  private static final int BLOCKS_IN_A_STEP = 256;
  private static final int EXTENTS_IN_A_STEP = 1024;

  private final View index;
  private final Commits commits;
  private final Reader reader;
  private final Packer packer;
  private final Recount recount;

  public Verifier(View index, Commits commits, Reader reader, Packer packer, Recount recount) {
    this.recount = recount;
    this.commits = commits;
    this.index = index;
    this.reader = reader;
    this.packer = packer;
  }

  /** The recount comes first, so that blocks which it finds missing are then found damaged. */
  public Found verify(UpkeepRequest.Verify request) {
    Recount.Step recounted =
        request.from().equals(Fingerprint.FIRST) ? recount.step() : new Recount.Step(0, true);
    Found found =
        recounted.last()
            ? step(Index.BLOCKS, request.from(), BLOCKS_IN_A_STEP, this::isDamaged)
            : new Found(0, List.of(), Optional.of(Fingerprint.FIRST));
    return new Found(
        found.read(),
        found.fingerprints(),
        found.next(),
        request.reportsMended() ? recounted.mended() : 0);
  }

  public Found usersOf(UpkeepRequest.UsersOf request) {
    Set<Fingerprint> blocks = Set.copyOf(request.blocks());
    Predicate<Table.Row<ExtentRow>> uses =
        row ->
            row.value().recipe().blocks().stream()
                .anyMatch(block -> blocks.contains(block.fingerprint()));
    return step(Index.EXTENTS, request.from(), EXTENTS_IN_A_STEP, uses);
  }

  private boolean isDamaged(Table.Row<BlockRow> row) {
    Fingerprint block = Index.fingerprint(row.key());
    Optional<PackedBlock> damaged =
        reader.find(block).filter(stored -> !packer.isAuthentic(stored, block));
    if (damaged.filter(stored -> stored.isIntact(block)).isPresent()) {
      commits.commit(
          ledger -> {
            Index.BLOCKS
                .get(ledger.view(), block.key())
                .ifPresent(now -> ledger.distrust(now.location().pack()));
            return Done.DONE;
          });
    }
    return damaged.isPresent();
  }

  private <V> Found step(
      Table<V> table, Fingerprint from, int limit, Predicate<Table.Row<V>> wanted) {
    List<Table.Row<V>> rows = table.page(index, Key.EMPTY, from.key(), limit + 1);
    return new Found(
        Math.min(limit, rows.size()),
        rows.stream().limit(limit).filter(wanted).map(row -> Index.fingerprint(row.key())).toList(),
        rows.stream().skip(limit).findFirst().map(row -> Index.fingerprint(row.key())));
  }
}
