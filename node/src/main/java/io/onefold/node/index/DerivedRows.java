package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.call.Done;
import io.onefold.core.codec.Codecs;
import io.onefold.core.table.Editable;
import io.onefold.core.table.Key;
import io.onefold.core.table.MemoryEntries;
import io.onefold.core.table.View;
import io.onefold.node.index.Index.ExtentRow;
import io.onefold.node.index.Index.FeatureRow;
import io.onefold.node.index.Index.ReferenceRow;
import io.onefold.node.index.IndexCheck.Mismatch;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** The rows of an index that only repeat what a reference or an extent says, in another order. */
final class DerivedRows {
  private DerivedRows() {}

  static boolean isDerived(char table) {
    return table == Index.CLAIMANTS.letter()
        || table == Index.ARRIVALS.letter()
        || table == Index.REPEATS.letter()
        || table == Index.FEATURES.letter();
  }

  static View ofReference(Key name, ReferenceRow reference) {
    MemoryEntries rows = new MemoryEntries();
    Index.CLAIMANTS.put(
        rows, Index.prefix(reference.extent().prefix()).raw(name.bytes()), Done.DONE);
    return rows;
  }

  static View ofExtent(Fingerprint extent, ExtentRow row, Recipe recipe) {
    MemoryEntries rows = new MemoryEntries();
    if (row.born() != 0) {
      Index.ARRIVALS.put(rows, Key.EMPTY.number(row.born()), extent.prefix());
      FeatureRow value = new FeatureRow(row.born(), recipe.blocks().size());
      for (long feature : recipe.features()) {
        Index.FEATURES.put(rows, Index.featureKey(feature, extent), value);
      }
    }
    if (row.repeated() != 0) {
      Index.REPEATS.put(rows, Key.EMPTY.number(row.repeated()), extent.prefix());
    }
    return rows;
  }

  /** Makes a derived row what the index calls for now. Answers whether it changed. */
  static boolean mend(Editable entries, Mismatch mismatch) {
    byte[] key = Key.EMPTY.fixed(mismatch.table(), 1).raw(mismatch.key().bytes()).bytes();
    byte[] stored = entries.get(key);
    if (stored != null
        && wanted(entries, mismatch, key, stored).stream()
            .anyMatch(value -> Arrays.equals(value, stored))) {
      return false;
    }
    List<byte[]> wanted = wanted(entries, mismatch, key, mismatch.detail().bytes());
    if (!wanted.isEmpty()) {
      entries.put(key, wanted.get(0));
    } else if (stored != null) {
      entries.delete(key);
    }
    return !wanted.isEmpty() || stored != null;
  }

  /** The values that a derived row should have, by the rows that its key and value point to. */
  private static List<byte[]> wanted(View view, Mismatch row, byte[] key, byte[] value) {
    return sources(view, row.table(), row.key(), value)
        .map(derived -> derived.get(key))
        .filter(Objects::nonNull)
        .toList();
  }

  private static Stream<View> sources(View view, char table, Key key, byte[] value) {
    if (table == Index.CLAIMANTS.letter()) {
      Key name = afterPrefix(key);
      return Index.REFERENCES.get(view, name).stream().map(row -> ofReference(name, row));
    }
    Key prefix =
        table == Index.FEATURES.letter()
            ? afterPrefix(key)
            : Index.prefix(Codecs.of(Long.class).decode(value));
    return Index.EXTENTS.page(view, prefix, Key.EMPTY, Integer.MAX_VALUE).stream()
        .map(row -> ofExtent(Index.fingerprint(row.key()), row.value(), row.value().recipe()));
  }

  static Key afterPrefix(Key key) {
    return Key.of(Arrays.copyOfRange(key.bytes(), Fingerprint.PREFIX_BYTES, key.bytes().length));
  }
}
