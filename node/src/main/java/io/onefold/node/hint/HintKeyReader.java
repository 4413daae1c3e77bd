package io.onefold.node.hint;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintKeys;
import io.onefold.core.node.HintKeys.HintKey;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.KeyPage;
import io.onefold.core.node.HintRequest.StampRange;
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

  private final KeyValueView view;
  private final StampRange range;

  HintKeyReader(KeyValueView view, StampRange range) {
    this.view = view;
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
    try (Table<Long>.Rows rows = log(from)) {
      for (int read = 0; rows.next() && rows.key().reader().number() <= range.horizon(); read++) {
        if (read == limit || hintKeys.size() >= ControlRequest.MAX_ITEMS) {
          return new KeyPage(HintKeys.of(hintKeys), Optional.of(rows.key().reader().number()));
        }
        hintKeys.addAll(keysOfNewExtent(rows.value()));
      }
    }
    return new KeyPage(HintKeys.of(hintKeys), Optional.empty());
  }

  KeyPage listAllKeys(long from, int limit) {
    List<HintKey> hintKeys = new ArrayList<>();
    Optional<Long> next =
        read(TableKey.EMPTY, from, Math.min(limit, ControlRequest.MAX_ITEMS), hintKeys);
    return new KeyPage(HintKeys.of(hintKeys), next);
  }

  KeyPage probe(HintKeys keys, long from) {
    List<HintKey> hintKeys = new ArrayList<>();
    for (HintKey key : keys.unpack()) {
      if (hintKeys.size() >= ControlRequest.MAX_ITEMS) {
        return new KeyPage(HintKeys.of(hintKeys), Optional.of(key.key()));
      } else if (key.key() >= from) {
        read(
            IndexTables.prefix(key.key()),
            key.key(),
            HintRequest.MAX_EXTENTS_PER_FEATURE,
            hintKeys);
      }
    }
    return new KeyPage(HintKeys.of(hintKeys), Optional.empty());
  }

  private Table<Long>.Rows log(long from) {
    Table<Long> log =
        range.hint() == DedupHint.REFCOUNT ? IndexTables.REPEATS : IndexTables.ARRIVALS;
    return log.scan(
        view, TableKey.EMPTY, TableKey.EMPTY.number(Math.max(from, range.checkpoint() + 1)));
  }

  private List<HintKey> keysOfNewExtent(long extent) {
    if (range.hint() != DedupHint.SIMILARITY) {
      return List.of(HintKey.exact(extent, true));
    }
    List<HintKey> hintKeys = new ArrayList<>();
    for (Table.Row<ExtentRow> row : ExtentDescriber.withPrefix(view, extent)) {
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

  private Optional<Long> read(TableKey prefix, long from, int limit, List<HintKey> hintKeys) {
    if (range.hint() == DedupHint.RESEMBLANCE) {
      return read(
          IndexTables.SKETCHES,
          prefix,
          from,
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
    return range.hint() == DedupHint.SIMILARITY
        ? read(IndexTables.FEATURES, prefix, from, limit, hintKeys, this::featureKey)
        : read(IndexTables.EXTENTS, prefix, from, limit, hintKeys, this::exactKey);
  }

  /** Reads about {@code limit} rows, and returns the key at which the next page starts. */
  private <V> Optional<Long> read(
      Table<V> table,
      TableKey prefix,
      long from,
      int limit,
      List<HintKey> hintKeys,
      BiFunction<TableKeyReader, V, Optional<HintKey>> toHintKey) {
    long last = -1;
    int rowsWithKey = 0;
    try (Table<V>.Rows rows = table.scan(view, prefix, IndexTables.prefix(from))) {
      for (int read = 0; rows.next(); read++) {
        long key = rows.key().reader().fixed(Fingerprint.PREFIX_BYTES);
        rowsWithKey = key == last ? rowsWithKey + 1 : 1;
        if (key != last && read >= limit) {
          return Optional.of(key);
        } else if (rowsWithKey > HintRequest.MAX_EXTENTS_PER_FEATURE) {
          return Optional.of(key + 1).filter(next -> next <= Fingerprint.LAST_PREFIX);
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
