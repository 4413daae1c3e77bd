package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.node.HintKeys;
import io.onefold.core.node.HintKeys.HintKey;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.KeyPage;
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
final class ModelHintKeys {
  private static final Comparator<HintKey> ORDER =
      Comparator.comparingLong(HintKey::key).thenComparingLong(HintKey::extent);

  private final ModelNodeContents contents;
  private final DedupHint hint;
  private final long[] keys;
  private final long[] prefixes;

  /** Of extents that have come since the table was made. */
  private final NavigableSet<HintKey> late = new TreeSet<>(ORDER);

  ModelHintKeys(ModelNodeContents contents, DedupHint hint) {
    this.contents = contents;
    this.hint = hint;
    LongArrayList allKeys = new LongArrayList(contents.extents().size());
    LongArrayList allPrefixes = new LongArrayList(contents.extents().size());
    for (int extent : contents.extents().toIntArray()) {
      for (long key : keysOf(extent)) {
        allKeys.add(key);
        allPrefixes.add(DistinctExtents.prefix(extent));
      }
    }
    keys = allKeys.toLongArray();
    prefixes = allPrefixes.toLongArray();
    LongArrays.radixSort(keys, prefixes);
  }

  void add(int extent) {
    keysOf(extent).forEach(key -> late.add(mark(key, DistinctExtents.prefix(extent))));
  }

  KeyPage survey(long from, int limit) {
    int found = Arrays.binarySearch(keys, from);
    int at = found >= 0 ? found : -found - 1;
    while (at > 0 && keys[at - 1] == from) {
      at--;
    }
    List<HintKey> marks = new ArrayList<>();
    for (; at < keys.length && (marks.size() < limit || keys[at] == keys[at - 1]); at++) {
      marks.add(mark(keys[at], prefixes[at]));
    }
    Optional<Long> next = at < keys.length ? Optional.of(keys[at]) : Optional.empty();
    marks.addAll(late.subSet(mark(from, 0), mark(next.orElse(Long.MAX_VALUE), 0)));
    marks.sort(ORDER);
    return new KeyPage(HintKeys.of(current(marks)), next);
  }

  /** Those of sorted marks whose extents are still here, each once, and not too many of a key. */
  private List<HintKey> current(List<HintKey> marks) {
    List<HintKey> kept = new ArrayList<>();
    for (HintKey mark : marks) {
      int count = kept.size();
      boolean repeated = count > 0 && kept.get(count - 1).equals(mark);
      boolean crowded =
          count >= HintRequest.MARKS_PER_KEY
              && kept.get(count - HintRequest.MARKS_PER_KEY).key() == mark.key();
      if (!repeated
          && !crowded
          && contents.references(DistinctExtents.withPrefix(mark.extent())) > 0) {
        kept.add(mark);
      }
    }
    return kept;
  }

  private List<Long> keysOf(int extent) {
    return hint == DedupHint.SIMILARITY
        ? contents.recipe(extent).features()
        : List.of(DistinctExtents.prefix(extent));
  }

  private HintKey mark(long key, long prefix) {
    int blocks =
        hint == DedupHint.SIMILARITY ? contents.blockCount(DistinctExtents.withPrefix(prefix)) : 0;
    return new HintKey(key, prefix, blocks, true);
  }
}
