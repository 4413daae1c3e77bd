package io.onefold.loadgen.simulate;

import io.onefold.core.admin.Hint;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Page;
import io.onefold.core.node.Marks;
import io.onefold.core.node.Marks.Mark;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;

/** A node's marks for one hint, in order of key. Like a real index, it follows a run's moves. */
final class MarkTable {
  private static final Comparator<Mark> ORDER =
      Comparator.comparingLong(Mark::key).thenComparingLong(Mark::extent);

  private final Shelf shelf;
  private final Hint hint;
  private final long[] keys;
  private final long[] prefixes;

  /** Of extents that have come since the table was made. */
  private final NavigableSet<Mark> late = new TreeSet<>(ORDER);

  MarkTable(Shelf shelf, Hint hint) {
    this.shelf = shelf;
    this.hint = hint;
    LongArrayList allKeys = new LongArrayList(shelf.extents().size());
    LongArrayList allPrefixes = new LongArrayList(shelf.extents().size());
    for (int extent : shelf.extents().toIntArray()) {
      for (long key : keysOf(extent)) {
        allKeys.add(key);
        allPrefixes.add(Extents.prefix(extent));
      }
    }
    keys = allKeys.toLongArray();
    prefixes = allPrefixes.toLongArray();
    LongArrays.radixSort(keys, prefixes);
  }

  void add(int extent) {
    keysOf(extent).forEach(key -> late.add(mark(key, Extents.prefix(extent))));
  }

  Page survey(long from, int limit) {
    int found = Arrays.binarySearch(keys, from);
    int at = found >= 0 ? found : -found - 1;
    while (at > 0 && keys[at - 1] == from) {
      at--;
    }
    List<Mark> marks = new ArrayList<>();
    for (; at < keys.length && (marks.size() < limit || keys[at] == keys[at - 1]); at++) {
      marks.add(mark(keys[at], prefixes[at]));
    }
    Optional<Long> next = at < keys.length ? Optional.of(keys[at]) : Optional.empty();
    marks.addAll(late.subSet(mark(from, 0), mark(next.orElse(Long.MAX_VALUE), 0)));
    marks.sort(ORDER);
    return new Page(Marks.of(current(marks)), next);
  }

  /** Those of sorted marks whose extents are still here, each once, and not too many of a key. */
  private List<Mark> current(List<Mark> marks) {
    List<Mark> kept = new ArrayList<>();
    for (Mark mark : marks) {
      int count = kept.size();
      boolean repeated = count > 0 && kept.get(count - 1).equals(mark);
      boolean crowded =
          count >= HintRequest.MARKS_PER_KEY
              && kept.get(count - HintRequest.MARKS_PER_KEY).key() == mark.key();
      if (!repeated && !crowded && shelf.references(Extents.withPrefix(mark.extent())) > 0) {
        kept.add(mark);
      }
    }
    return kept;
  }

  private List<Long> keysOf(int extent) {
    return hint == Hint.SIMILARITY
        ? shelf.recipe(extent).features()
        : List.of(Extents.prefix(extent));
  }

  private Mark mark(long key, long prefix) {
    int blocks = hint == Hint.SIMILARITY ? shelf.blockCount(Extents.withPrefix(prefix)) : 0;
    return new Mark(key, prefix, blocks, true);
  }
}
