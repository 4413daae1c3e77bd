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

/** Reads the marks of one hint. Extents past the span's horizon have none. */
final class HintKeyReader {

  private final KeyValueView view;
  private final StampRange range;

  HintKeyReader(KeyValueView view, StampRange range) {
    this.view = view;
    this.range = range;
  }

  long countNews(long limit) {
    long count = 0;
    try (Table<Long>.Rows rows = log(0)) {
      while (count < limit && rows.next() && rows.key().reader().number() <= range.horizon()) {
        count++;
      }
    }
    return count;
  }

  KeyPage news(long from, int limit) {
    List<HintKey> marks = new ArrayList<>();
    try (Table<Long>.Rows rows = log(from)) {
      for (int read = 0; rows.next() && rows.key().reader().number() <= range.horizon(); read++) {
        if (read == limit || marks.size() >= ControlRequest.MAX_ITEMS) {
          return new KeyPage(HintKeys.of(marks), Optional.of(rows.key().reader().number()));
        }
        marks.addAll(marksOfNews(rows.value()));
      }
    }
    return new KeyPage(HintKeys.of(marks), Optional.empty());
  }

  KeyPage survey(long from, int limit) {
    List<HintKey> marks = new ArrayList<>();
    Optional<Long> next =
        read(TableKey.EMPTY, from, Math.min(limit, ControlRequest.MAX_ITEMS), marks);
    return new KeyPage(HintKeys.of(marks), next);
  }

  KeyPage probe(HintKeys keys, long from) {
    List<HintKey> marks = new ArrayList<>();
    for (HintKey key : keys.unpack()) {
      if (marks.size() >= ControlRequest.MAX_ITEMS) {
        return new KeyPage(HintKeys.of(marks), Optional.of(key.key()));
      } else if (key.key() >= from) {
        read(IndexTables.prefix(key.key()), key.key(), HintRequest.MARKS_PER_KEY, marks);
      }
    }
    return new KeyPage(HintKeys.of(marks), Optional.empty());
  }

  private Table<Long>.Rows log(long from) {
    Table<Long> log =
        range.hint() == DedupHint.REFCOUNT ? IndexTables.REPEATS : IndexTables.ARRIVALS;
    return log.scan(
        view, TableKey.EMPTY, TableKey.EMPTY.number(Math.max(from, range.checkpoint() + 1)));
  }

  private List<HintKey> marksOfNews(long extent) {
    if (range.hint() != DedupHint.SIMILARITY) {
      return List.of(HintKey.exact(extent, true));
    }
    List<HintKey> marks = new ArrayList<>();
    for (Table.Row<ExtentRow> row : ExtentDescriber.withPrefix(view, extent)) {
      ExtentRecipe recipe = row.value().recipe();
      recipe
          .features()
          .forEach(key -> marks.add(new HintKey(key, extent, recipe.blocks().size(), true)));
    }
    return marks;
  }

  private Optional<Long> read(TableKey prefix, long from, int limit, List<HintKey> marks) {
    return range.hint() == DedupHint.SIMILARITY
        ? read(IndexTables.FEATURES, prefix, from, limit, marks, this::featureMark)
        : read(IndexTables.EXTENTS, prefix, from, limit, marks, this::exactMark);
  }

  /** Reads about {@code limit} rows, and returns the key to go on from. */
  private <V> Optional<Long> read(
      Table<V> table,
      TableKey prefix,
      long from,
      int limit,
      List<HintKey> marks,
      BiFunction<TableKeyReader, V, Optional<HintKey>> mark) {
    long last = -1;
    int ofLast = 0;
    try (Table<V>.Rows rows = table.scan(view, prefix, IndexTables.prefix(from))) {
      for (int read = 0; rows.next(); read++) {
        long key = rows.key().reader().fixed(Fingerprint.PREFIX_BYTES);
        ofLast = key == last ? ofLast + 1 : 1;
        if (key != last && read >= limit) {
          return Optional.of(key);
        } else if (ofLast > HintRequest.MARKS_PER_KEY) {
          return Optional.of(key + 1).filter(next -> next <= Fingerprint.LAST_PREFIX);
        }
        last = key;
        mark.apply(rows.key().reader(), rows.value()).ifPresent(marks::add);
      }
    }
    return Optional.empty();
  }

  private Optional<HintKey> exactMark(TableKeyReader key, ExtentRow row) {
    return isSeen(row.born())
        ? Optional.of(
            HintKey.exact(key.fixed(Fingerprint.PREFIX_BYTES), row.born() > range.checkpoint()))
        : Optional.empty();
  }

  private Optional<HintKey> featureMark(TableKeyReader key, FeatureRow row) {
    long feature = key.fixed(Fingerprint.PREFIX_BYTES);
    long extent = key.fixed(Fingerprint.PREFIX_BYTES);
    return isSeen(row.born())
        ? Optional.of(new HintKey(feature, extent, row.blocks(), row.born() > range.checkpoint()))
        : Optional.empty();
  }

  private boolean isSeen(long born) {
    return born != 0 && born <= range.horizon();
  }
}
