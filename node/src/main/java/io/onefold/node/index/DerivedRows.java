package io.onefold.node.index;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.Codecs;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.node.index.IndexCheck.Mismatch;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.IndexTables.FeatureRow;
import io.onefold.node.index.IndexTables.ReferenceRow;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Computes and repairs the secondary-index rows, which are derived entirely from reference rows and
 * extent rows. Stateless.
 */
final class DerivedRows {
  private DerivedRows() {}

  static boolean isDerived(char table) {
    return table == IndexTables.CLAIMANTS.letter()
        || table == IndexTables.ARRIVALS.letter()
        || table == IndexTables.REPEATS.letter()
        || table == IndexTables.FEATURES.letter()
        || table == IndexTables.SKETCHES.letter();
  }

  static KeyValueView ofReference(TableKey name, ReferenceRow reference) {
    InMemoryKeyValueStore rows = new InMemoryKeyValueStore();
    IndexTables.CLAIMANTS.put(
        rows, IndexTables.prefix(reference.extent().prefix()).raw(name.bytes()), Done.DONE);
    return rows;
  }

  static KeyValueView ofExtent(Fingerprint extent, ExtentRow row, ExtentRecipe recipe) {
    InMemoryKeyValueStore rows = new InMemoryKeyValueStore();
    if (row.born() != 0) {
      IndexTables.ARRIVALS.put(rows, TableKey.EMPTY.number(row.born()), extent.prefix());
      FeatureRow value = new FeatureRow(row.born(), recipe.blocks().size(), recipe.stripeSet());
      for (long feature : recipe.features()) {
        IndexTables.FEATURES.put(rows, IndexTables.featureKey(feature, extent, recipe), value);
      }
    }
    recipe
        .sketch()
        .forEach(
            feature ->
                IndexTables.SKETCHES.put(
                    rows, IndexTables.featureKey(feature, extent, recipe), Done.DONE));
    if (row.repeated() != 0) {
      IndexTables.REPEATS.put(rows, TableKey.EMPTY.number(row.repeated()), extent.prefix());
    }
    return rows;
  }

  /** Makes a derived row match its current source rows. Returns whether it changed. */
  static boolean repair(MutableView entries, Mismatch mismatch) {
    byte[] key = TableKey.EMPTY.fixed(mismatch.table(), 1).raw(mismatch.key().bytes()).bytes();
    byte[] stored = entries.get(key);
    if (stored != null
        && expectedValues(entries, mismatch, key, stored).stream()
            .anyMatch(value -> Arrays.equals(value, stored))) {
      return false;
    }
    List<byte[]> wanted = expectedValues(entries, mismatch, key, mismatch.detail().bytes());
    if (!wanted.isEmpty()) {
      entries.put(key, wanted.get(0));
    } else if (stored != null) {
      entries.delete(key);
    }
    return !wanted.isEmpty() || stored != null;
  }

  /** The values that a derived row should have, by the rows that its key and value point to. */
  private static List<byte[]> expectedValues(
      KeyValueView view, Mismatch row, byte[] key, byte[] value) {
    return sources(view, row.table(), row.key(), value)
        .map(derived -> derived.get(key))
        .filter(Objects::nonNull)
        .toList();
  }

  private static Stream<KeyValueView> sources(
      KeyValueView view, char table, TableKey key, byte[] value) {
    if (table == IndexTables.CLAIMANTS.letter()) {
      TableKey name = afterPrefix(key);
      return IndexTables.REFERENCES.get(view, name).stream().map(row -> ofReference(name, row));
    }
    TableKey prefix =
        (table == IndexTables.FEATURES.letter() || table == IndexTables.SKETCHES.letter())
            ? IndexTables.prefix(afterPrefix(key).reader().fixed(Fingerprint.PREFIX_BYTES))
            : IndexTables.prefix(Codecs.of(Long.class).decode(value));
    return IndexTables.EXTENTS.page(view, prefix, TableKey.EMPTY, Integer.MAX_VALUE).stream()
        .map(
            row -> ofExtent(IndexTables.fingerprint(row.key()), row.value(), row.value().recipe()));
  }

  static TableKey afterPrefix(TableKey key) {
    return TableKey.of(
        Arrays.copyOfRange(key.bytes(), Fingerprint.PREFIX_BYTES, key.bytes().length));
  }
}
