package io.onefold.node.index;

import io.onefold.core.block.Recipe;
import io.onefold.core.codec.Codecs;
import io.onefold.core.table.Cursor;
import io.onefold.core.table.Database;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index.BlockRow;
import io.onefold.node.index.Index.ExtentRow;
import io.onefold.node.index.Index.ReferenceRow;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * Compares each count and derived row of an index, at one moment, with the rows that it follows
 * from. It works in bounded steps and fixed memory. For one thread at a time.
 */
public final class IndexCheck implements AutoCloseable {
  /**
   * A count that is too low by {@code error}, or a derived row that is missing (1) or extra (-1).
   *
   * @param detail the length of a block, which total is meant, or the value of a derived row
   */
  public record Mismatch(char table, Key key, Key detail, long error) {}

  static final Key TOTAL_EXTENTS = Key.EMPTY.fixed(0, 1);
  private static final Key TOTAL_BYTES = Key.EMPTY.fixed(1, 1);

  private static final int ITEMS_IN_A_STEP = 200_000;

  /** These take about 8 MB. */
  private static final int ITEMS_IN_MEMORY = 65_536;

  private final Database.Frozen view;
  private final Discrepancies discrepancies = new Discrepancies(ITEMS_IN_MEMORY);
  private Cursor rows;
  private int work;

  public IndexCheck(Database index) {
    view = index.freeze();
    rows = view.scanAll();
  }

  /** The index at the moment that is checked. */
  public View view() {
    return view;
  }

  public boolean isComplete() {
    return discrepancies.isComplete();
  }

  /** Reads on. All steps together give each mismatch once, in the order of tables and keys. */
  public List<Mismatch> step() {
    for (work = 0; work < ITEMS_IN_A_STEP; work++) {
      if (!rows.next()) {
        rows.close();
        rows = view.scanAll();
        return discrepancies.endPass().entrySet().stream().map(IndexCheck::mismatch).toList();
      }
      tally(rows.key(), rows.value());
    }
    return List.of();
  }

  /** Adds what a row calls for in other rows, and subtracts what it says itself. */
  private void tally(byte[] stored, byte[] value) {
    char table = (char) stored[0];
    Key key = Key.of(Arrays.copyOfRange(stored, 1, stored.length));
    if (table == Index.REFERENCES.letter()) {
      ReferenceRow reference = decode(Index.REFERENCES, value);
      add(Index.EXTENTS, reference.extent().key(), Key.EMPTY, 1);
      expect(DerivedRows.ofReference(key, reference));
    } else if (table == Index.EXTENTS.letter()) {
      ExtentRow extent = decode(Index.EXTENTS, value);
      Recipe recipe = extent.recipe();
      add(Index.EXTENTS, key, Key.EMPTY, -extent.references());
      add(Index.TOTALS, Key.EMPTY, TOTAL_EXTENTS, 1);
      for (Recipe.Part block : recipe.distinctBlocks()) {
        add(Index.BLOCKS, block.fingerprint().key(), Key.EMPTY.number(block.length()), 1);
      }
      expect(DerivedRows.ofExtent(Index.fingerprint(key), extent, recipe));
    } else if (table == Index.BLOCKS.letter()) {
      BlockRow block = decode(Index.BLOCKS, value);
      Key pack = Key.EMPTY.number(block.location().pack());
      add(Index.BLOCKS, key, Key.EMPTY.number(block.length()), -block.uses());
      add(Index.LIVE_BYTES, pack, Key.EMPTY, block.location().size());
      add(Index.TOTALS, Key.EMPTY, TOTAL_BYTES, block.length());
    } else if (table == Index.LIVE_BYTES.letter()) {
      add(Index.LIVE_BYTES, key, Key.EMPTY, -decode(Index.LIVE_BYTES, value));
    } else if (table == Index.TOTALS.letter()) {
      Totals totals = decode(Index.TOTALS, value);
      add(Index.TOTALS, Key.EMPTY, TOTAL_EXTENTS, -totals.extents());
      add(Index.TOTALS, Key.EMPTY, TOTAL_BYTES, -totals.storedBytes());
    } else if (DerivedRows.isDerived(table)) {
      add(Key.of(stored), value, -1);
    }
  }

  private void expect(View derived) {
    try (Cursor row = derived.scanAll()) {
      while (row.next()) {
        add(Key.of(row.key()), row.value(), 1);
      }
    }
  }

  private void add(Table<?> table, Key key, Key detail, long amount) {
    add(Key.EMPTY.fixed(table.letter(), 1).raw(key.bytes()), detail.bytes(), amount);
  }

  /** An item is a stored key, a detail, and the length of the detail. */
  private void add(Key stored, byte[] detail, long amount) {
    work++;
    discrepancies.add(stored.raw(detail).fixed(detail.length, 1).bytes(), amount);
  }

  private static Mismatch mismatch(Map.Entry<byte[], Long> sum) {
    byte[] item = sum.getKey();
    int detail = item.length - 1 - item[item.length - 1];
    return new Mismatch(
        (char) item[0],
        Key.of(Arrays.copyOfRange(item, 1, detail)),
        Key.of(Arrays.copyOfRange(item, detail, item.length - 1)),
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
