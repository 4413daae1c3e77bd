package io.onefold.node.hint;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.KeyPage;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.HintKeyRange;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.node.index.IndexTables.FeatureRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * Reads pages of one hint's keys from a view of the index, skipping extents stamped after the
 * range's horizon. It changes nothing, is as thread-safe as the view, and passes on the view's read
 * failures.
 */
final class HintKeyReader {
  private static final int MAX_ROWS_IN_A_PAGE = 1 << 16;

  private final KeyValueView view;
  private final StampRange range;
  private final HintKeyRange keyRange;

  HintKeyReader(KeyValueView view, StampRange range) {
    this.view = view;
    this.keyRange = range.keys().orElse(HintKeyRange.ALL);
    // A checkpoint above every stamp is of an index that was lost, and says nothing of this one.
    this.range =
        range.checkpoint() > IndexTables.totals(view).stamp()
            ? new StampRange(range.simulationId(), range.hint(), 0, range.horizon())
            : range;
  }

  long countNewExtents(long limit) {
    long count = 0;
    try (Table<Long>.Rows rows = log(0)) {
      while (count < limit && rows.next() && rows.key().reader().number() <= range.horizon()) {
        count++;
      }
    }
    return count;
  }

  KeyPage listNewKeys(long from, int limit) {
    List<HintKey> hintKeys = new ArrayList<>();
    int listed = 0;
    try (Table<Long>.Rows rows = log(from)) {
      for (int read = 0; rows.next() && rows.key().reader().number() <= range.horizon(); read++) {
        if (listed == limit
            || read == MAX_ROWS_IN_A_PAGE
            || hintKeys.size() >= ControlRequest.MAX_ITEMS) {
          return new KeyPage(
              PackedHintKeyList.of(hintKeys), Optional.of(rows.key().reader().number()));
        }
        if (keyRange.contains(rows.value())) {
          hintKeys.addAll(keysOfNewExtent(rows.value()));
          listed++;
        }
      }
    }
    return new KeyPage(PackedHintKeyList.of(hintKeys), Optional.empty());
  }

  KeyPage listAllKeys(long from, int limit) {
    List<HintKey> hintKeys = new ArrayList<>();
    Optional<Long> next =
        read(
            new HintKeyRange(from, keyRange.last()),
            Math.min(limit, ControlRequest.MAX_ITEMS),
            hintKeys);
    return new KeyPage(PackedHintKeyList.of(hintKeys), next);
  }

  KeyPage probe(PackedHintKeyList keys, long from) {
    List<HintKey> hintKeys = new ArrayList<>();
    for (HintKey key : keys.unpack()) {
      if (hintKeys.size() >= ControlRequest.MAX_ITEMS) {
        return new KeyPage(PackedHintKeyList.of(hintKeys), Optional.of(key.key()));
      } else if (key.key() >= from) {
        read(
            new HintKeyRange(key.key(), key.key()),
            DedupNodeRequest.MAX_EXTENTS_PER_FEATURE,
            hintKeys);
      }
    }
    return new KeyPage(PackedHintKeyList.of(hintKeys), Optional.empty());
  }

  private Table<Long>.Rows log(long from) {
    Table<Long> log =
        range.hint() == DedupHintKind.REFCOUNT ? IndexTables.REPEATS : IndexTables.ARRIVALS;
    return log.scan(
        view, TableKey.EMPTY, TableKey.EMPTY.number(Math.max(from, range.checkpoint() + 1)));
  }

  private List<HintKey> keysOfNewExtent(long extent) {
    if (range.hint() != DedupHintKind.SIMILARITY) {
      return List.of(HintKey.exact(extent, true));
    }
    List<HintKey> hintKeys = new ArrayList<>();
    for (Table.Row<ExtentRow> row : HintedExtentLookup.withPrefix(view, extent)) {
      ExtentRecipe recipe = row.value().recipe();
      recipe
          .features()
          .forEach(
              key ->
                  hintKeys.add(
                      new HintKey(key, extent, recipe.blocks().size(), true, recipe.stripeSet())));
    }
    return hintKeys;
  }

  private Optional<Long> read(HintKeyRange keys, int limit, List<HintKey> hintKeys) {
    if (range.hint() == DedupHintKind.RESEMBLANCE) {
      return read(
          IndexTables.SKETCHES,
          keys,
          limit,
          hintKeys,
          (key, row) ->
              Optional.of(
                  new HintKey(
                      key.fixed(Fingerprint.PREFIX_BYTES),
                      key.fixed(Fingerprint.PREFIX_BYTES),
                      1,
                      false)));
    }
    return range.hint() == DedupHintKind.SIMILARITY
        ? read(IndexTables.FEATURES, keys, limit, hintKeys, this::featureKey)
        : read(IndexTables.EXTENTS, keys, limit, hintKeys, this::exactKey);
  }

  /** Reads about {@code limit} rows, and returns the key at which the next page starts. */
  private <V> Optional<Long> read(
      Table<V> table,
      HintKeyRange keys,
      int limit,
      List<HintKey> hintKeys,
      BiFunction<TableKeyReader, V, Optional<HintKey>> toHintKey) {

    long last = -1;
    int rowsWithKey = 0;
    TableKey start = IndexTables.prefix(keys.first());
    try (Table<V>.Rows rows =
        table.scan(view, keys.first() == keys.last() ? start : TableKey.EMPTY, start)) {
      for (int read = 0; rows.next(); read++) {
        long key = rows.key().reader().fixed(Fingerprint.PREFIX_BYTES);
        rowsWithKey = key == last ? rowsWithKey + 1 : 1;
        if (key > keys.last()) {
          break;
        } else if (key != last && read >= limit) {
          return Optional.of(key);
        } else if (rowsWithKey > DedupNodeRequest.MAX_EXTENTS_PER_FEATURE) {
          return Optional.of(key + 1).filter(next -> next <= keys.last());
        }
        last = key;
        toHintKey.apply(rows.key().reader(), rows.value()).ifPresent(hintKeys::add);
      }
    }
    return Optional.empty();
  }

  private Optional<HintKey> exactKey(TableKeyReader key, ExtentRow row) {
    return isWithinHorizon(row.born())
        ? Optional.of(
            HintKey.exact(key.fixed(Fingerprint.PREFIX_BYTES), row.born() > range.checkpoint())
                .inStripeSet(row.recipe().stripeSet()))
        : Optional.empty();
  }

  private Optional<HintKey> featureKey(TableKeyReader key, FeatureRow row) {
    long feature = key.fixed(Fingerprint.PREFIX_BYTES);
    long extent = key.fixed(Fingerprint.PREFIX_BYTES);
    return isWithinHorizon(row.born())
        ? Optional.of(
            new HintKey(
                feature, extent, row.blocks(), row.born() > range.checkpoint(), row.stripeSet()))
        : Optional.empty();
  }

  private boolean isWithinHorizon(long born) {
    return born != 0 && born <= range.horizon();
  }
}
