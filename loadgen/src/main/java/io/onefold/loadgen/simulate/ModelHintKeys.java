package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.KeyPage;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;

/**
 * A simulated node's hint keys for one hint, in key order. Like a real index, it reflects the moves
 * of the current run. Not thread-safe.
 */
final class ModelHintKeys {
  private static final Comparator<HintKey> ORDER =
      Comparator.comparingLong(HintKey::key).thenComparingLong(HintKey::extent);

  private final ModelNodeContents contents;
  private final DedupHintKind hint;
  private final long[] keys;
  private final long[] prefixes;

  /** The hint keys of extents added since the sorted arrays were built. */
  private final NavigableSet<HintKey> addedKeys = new TreeSet<>(ORDER);

  ModelHintKeys(ModelNodeContents contents, DedupHintKind hint) {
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
    keysOf(extent).forEach(key -> addedKeys.add(hintKey(key, DistinctExtents.prefix(extent))));
  }

  KeyPage listAllKeys(long from, int limit) {
    int found = Arrays.binarySearch(keys, from);
    int at = found >= 0 ? found : -found - 1;
    while (at > 0 && keys[at - 1] == from) {
      at--;
    }
    List<HintKey> hintKeys = new ArrayList<>();
    for (; at < keys.length && (hintKeys.size() < limit || keys[at] == keys[at - 1]); at++) {
      hintKeys.add(hintKey(keys[at], prefixes[at]));
    }
    Optional<Long> next = at < keys.length ? Optional.of(keys[at]) : Optional.empty();
    hintKeys.addAll(addedKeys.subSet(hintKey(from, 0), hintKey(next.orElse(Long.MAX_VALUE), 0)));
    hintKeys.sort(ORDER);
    return new KeyPage(PackedHintKeyList.of(current(hintKeys)), next);
  }

  /**
   * Filters sorted hint keys: drops duplicates, extents no longer held, and those over the per-key
   * limit.
   */
  private List<HintKey> current(List<HintKey> hintKeys) {
    List<HintKey> kept = new ArrayList<>();
    for (HintKey hintKey : hintKeys) {
      int count = kept.size();
      boolean repeated = count > 0 && kept.get(count - 1).equals(hintKey);
      boolean overLimit =
          count >= DedupNodeRequest.MAX_EXTENTS_PER_FEATURE
              && kept.get(count - DedupNodeRequest.MAX_EXTENTS_PER_FEATURE).key() == hintKey.key();
      if (!repeated
          && !overLimit
          && contents.references(DistinctExtents.withPrefix(hintKey.extent())) > 0) {
        kept.add(hintKey);
      }
    }
    return kept;
  }

  private List<Long> keysOf(int extent) {
    return hint == DedupHintKind.SIMILARITY
        ? contents.recipe(extent).features()
        : List.of(DistinctExtents.prefix(extent));
  }

  private HintKey hintKey(long key, long prefix) {
    int blocks =
        hint == DedupHintKind.SIMILARITY
            ? contents.blockCount(DistinctExtents.withPrefix(prefix))
            : 0;
    return new HintKey(key, prefix, blocks, true);
  }
}
