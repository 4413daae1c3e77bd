package io.onefold.node.index;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.codec.Codecs;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.IndexTables.ReferenceRow;
import io.onefold.node.pack.BlockLocation;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * Checks each count and derived row in a frozen view of the index against the rows that it is
 * computed from. It works in bounded steps and fixed memory. Not thread-safe. It never writes, so a
 * failed check leaves the index unchanged.
 */
public final class IndexCheck implements AutoCloseable {
  /**
   * A count that is too low by {@code error}, or a derived row that is missing (1) or extra (-1).
   *
   * @param detail the length of a block, which total is meant, or the value of a derived row
   */
  public record Mismatch(char table, TableKey key, TableKey detail, long error) {}

  static final TableKey TOTAL_EXTENTS = TableKey.EMPTY.fixed(0, 1);
  private static final TableKey TOTAL_BYTES = TableKey.EMPTY.fixed(1, 1);

  private static final int ITEMS_PER_STEP = 200_000;

  /** These take about 8 MB. */
  private static final int ITEMS_IN_MEMORY = 65_536;

  private final Database.Frozen view;
  private final CountMismatchFinder discrepancies = new CountMismatchFinder(ITEMS_IN_MEMORY);
  private Cursor rows;
  private int work;

  public IndexCheck(Database index) {
    view = index.freeze();
    rows = view.scanAll();
  }

  /** The index at the moment that is checked. */
  public KeyValueView view() {
    return view;
  }

  public boolean isComplete() {
    return discrepancies.isComplete();
  }

  /**
   * Checks the next batch of rows. All steps together return each mismatch once, ordered by table
   * and key.
   */
  public List<Mismatch> step() {
    for (work = 0; work < ITEMS_PER_STEP; work++) {
      if (!rows.next()) {
        rows.close();
        rows = view.scanAll();
        return discrepancies.endPass().entrySet().stream().map(IndexCheck::mismatch).toList();
      }
      countRow(rows.key(), rows.value());
    }
    return List.of();
  }

  /** Adds the counts and derived rows that this row implies, and subtracts those that it stores. */
  private void countRow(byte[] stored, byte[] value) {
    char table = (char) stored[0];
    TableKey key = TableKey.of(Arrays.copyOfRange(stored, 1, stored.length));
    if (table == IndexTables.REFERENCES.letter()) {
      ReferenceRow reference = decode(IndexTables.REFERENCES, value);
      add(IndexTables.EXTENTS, reference.extent().key(), TableKey.EMPTY, 1);
      expect(DerivedRows.ofReference(key, reference));
    } else if (table == IndexTables.EXTENTS.letter()) {
      ExtentRow extent = decode(IndexTables.EXTENTS, value);
      ExtentRecipe recipe = extent.recipe();
      add(IndexTables.EXTENTS, key, TableKey.EMPTY, -extent.references());
      add(IndexTables.TOTALS, TableKey.EMPTY, TOTAL_EXTENTS, 1);
      extent.recipeRecord().ifPresent(this::countLiveBytes);
      for (ExtentRecipe.Part block : recipe.distinctBlocks()) {
        add(
            IndexTables.BLOCKS,
            block.fingerprint().key(),
            TableKey.EMPTY.number(recipe.asStored(block).length()),
            1);
      }
      expect(DerivedRows.ofExtent(IndexTables.fingerprint(key), extent, recipe));
    } else if (table == IndexTables.BLOCKS.letter()) {
      BlockRow block = decode(IndexTables.BLOCKS, value);

      add(IndexTables.BLOCKS, key, TableKey.EMPTY.number(block.length()), -block.uses());
      countLiveBytes(block.location());
      add(IndexTables.TOTALS, TableKey.EMPTY, TOTAL_BYTES, block.length());
    } else if (table == IndexTables.LIVE_BYTES.letter()) {
      add(IndexTables.LIVE_BYTES, key, TableKey.EMPTY, -decode(IndexTables.LIVE_BYTES, value));
    } else if (table == IndexTables.TOTALS.letter()) {
      NodeStateRow totals = decode(IndexTables.TOTALS, value);
      add(IndexTables.TOTALS, TableKey.EMPTY, TOTAL_EXTENTS, -totals.extents());
      add(IndexTables.TOTALS, TableKey.EMPTY, TOTAL_BYTES, -totals.storedBytes());
    } else if (DerivedRows.isDerived(table)) {
      add(TableKey.of(stored), value, -1);
    }
  }

  private void countLiveBytes(BlockLocation location) {
    add(
        IndexTables.LIVE_BYTES,
        TableKey.EMPTY.number(location.pack()),
        TableKey.EMPTY,
        location.size());
  }

  private void expect(KeyValueView derived) {
    try (Cursor row = derived.scanAll()) {
      while (row.next()) {
        add(TableKey.of(row.key()), row.value(), 1);
      }
    }
  }

  private void add(Table<?> table, TableKey key, TableKey detail, long amount) {
    add(TableKey.EMPTY.fixed(table.letter(), 1).raw(key.bytes()), detail.bytes(), amount);
  }

  /** An item is a stored key, a detail, and the length of the detail. */
  private void add(TableKey stored, byte[] detail, long amount) {
    work++;
    discrepancies.add(stored.raw(detail).fixed(detail.length, 1).bytes(), amount);
  }

  private static Mismatch mismatch(Map.Entry<byte[], Long> sum) {
    byte[] item = sum.getKey();
    int detail = item.length - 1 - item[item.length - 1];
    return new Mismatch(
        (char) item[0],
        TableKey.of(Arrays.copyOfRange(item, 1, detail)),
        TableKey.of(Arrays.copyOfRange(item, detail, item.length - 1)),
        sum.getValue());
  }

  private static <V> V decode(Table<V> table, byte[] value) {
    return Codecs.of(table.type()).decode(value);
  }

  @Override
  public void close() {
    rows.close();
    view.close();
  }
}
