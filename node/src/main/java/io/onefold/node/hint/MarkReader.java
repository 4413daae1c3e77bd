package io.onefold.node.hint;

import io.onefold.core.admin.Hint;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Recipe;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Page;
import io.onefold.core.node.HintRequest.Span;
import io.onefold.core.node.Marks;
import io.onefold.core.node.Marks.Mark;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.node.index.Index;
import io.onefold.node.index.Index.ExtentRow;
import io.onefold.node.index.Index.FeatureRow;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** Reads the marks of one hint. Extents past the span's horizon have none. */
final class MarkReader {

  private final View view;
  private final Span span;

  MarkReader(View view, Span span) {
    this.view = view;
    this.span = span;
  }

  long countNews(long limit) {
    long count = 0;
    try (Table<Long>.Rows rows = log(0)) {
      while (count < limit && rows.next() && rows.key().reader().number() <= span.horizon()) {
        count++;
      }
    }
    return count;
  }

  Page news(long from, int limit) {
    List<Mark> marks = new ArrayList<>();
    try (Table<Long>.Rows rows = log(from)) {
      for (int read = 0; rows.next() && rows.key().reader().number() <= span.horizon(); read++) {
        if (read == limit || marks.size() >= ControlRequest.MAX_ITEMS) {
          return new Page(Marks.of(marks), Optional.of(rows.key().reader().number()));
        }
        marks.addAll(marksOfNews(rows.value()));
      }
    }
    return new Page(Marks.of(marks), Optional.empty());
  }

  Page survey(long from, int limit) {
    List<Mark> marks = new ArrayList<>();
    Optional<Long> next = read(Key.EMPTY, from, Math.min(limit, ControlRequest.MAX_ITEMS), marks);
    return new Page(Marks.of(marks), next);
  }

  Page probe(Marks keys, long from) {
    List<Mark> marks = new ArrayList<>();
    for (Mark key : keys.unpack()) {
      if (marks.size() >= ControlRequest.MAX_ITEMS) {
        return new Page(Marks.of(marks), Optional.of(key.key()));
      } else if (key.key() >= from) {
        read(Index.prefix(key.key()), key.key(), HintRequest.MARKS_PER_KEY, marks);
      }
    }
    return new Page(Marks.of(marks), Optional.empty());
  }

  private Table<Long>.Rows log(long from) {
    Table<Long> log = span.hint() == Hint.REFCOUNT ? Index.REPEATS : Index.ARRIVALS;
    return log.scan(view, Key.EMPTY, Key.EMPTY.number(Math.max(from, span.checkpoint() + 1)));
  }

  private List<Mark> marksOfNews(long extent) {
    if (span.hint() != Hint.SIMILARITY) {
      return List.of(Mark.exact(extent, true));
    }
    List<Mark> marks = new ArrayList<>();
    for (Table.Row<ExtentRow> row : ExtentReader.withPrefix(view, extent)) {
      Recipe recipe = row.value().recipe();
      recipe
          .features()
          .forEach(key -> marks.add(new Mark(key, extent, recipe.blocks().size(), true)));
    }
    return marks;
  }

  private Optional<Long> read(Key prefix, long from, int limit, List<Mark> marks) {
    return span.hint() == Hint.SIMILARITY
        ? read(Index.FEATURES, prefix, from, limit, marks, this::featureMark)
        : read(Index.EXTENTS, prefix, from, limit, marks, this::exactMark);
  }

  /** Reads about {@code limit} rows, and returns the key to go on from. */
  private <V> Optional<Long> read(
      Table<V> table,
      Key prefix,
      long from,
      int limit,
      List<Mark> marks,
      BiFunction<KeyReader, V, Optional<Mark>> mark) {
    long last = -1;
    int ofLast = 0;
    try (Table<V>.Rows rows = table.scan(view, prefix, Index.prefix(from))) {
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

  private Optional<Mark> exactMark(KeyReader key, ExtentRow row) {
    return isSeen(row.born())
        ? Optional.of(
            Mark.exact(key.fixed(Fingerprint.PREFIX_BYTES), row.born() > span.checkpoint()))
        : Optional.empty();
  }

  private Optional<Mark> featureMark(KeyReader key, FeatureRow row) {
    long feature = key.fixed(Fingerprint.PREFIX_BYTES);
    long extent = key.fixed(Fingerprint.PREFIX_BYTES);
    return isSeen(row.born())
        ? Optional.of(new Mark(feature, extent, row.blocks(), row.born() > span.checkpoint()))
        : Optional.empty();
  }

  private boolean isSeen(long born) {
    return born != 0 && born <= span.horizon();
  }
}
