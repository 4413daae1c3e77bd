package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Wraps the index with a Bloom filter over block and extent keys. Most incoming keys are new, and
 * LevelDB finds that out only by searching each of its levels. Not thread-safe: it is for the
 * index's single writer.
 *
 * <p>The filter is not stored. Each commit loads some more existing keys into it, and lookups use
 * it only once it has them all. It is rebuilt at a suitable size when too many keys have been
 * added. If loading hits a damaged table, the filter is disabled.
 */
public final class BloomFilteredIndex implements KeyValueView {
  private static final byte BLOCK = (byte) IndexTables.BLOCKS.letter();
  private static final byte EXTENT = (byte) IndexTables.EXTENTS.letter();
  private static final int KEYS_PER_COMMIT = 1024;
  private static final int TYPICAL_BLOCK_BYTES = 16 << 10;
  private static final int MIN_WORDS = 1 << 17;
  private static final int BITS_SET = 4;

  /** At this many keys per word, the false-positive rate is about 2%. */
  private static final int TARGET_KEYS_PER_WORD = 6;

  /** At this many keys per word, the false-positive rate is about 50%, so no filter is built. */
  private static final int MAX_KEYS_PER_WORD = 30;

  private final Database index;
  private final int maxWords;
  private long[] words = {};

  /** How many more keys may be added before the filter is rebuilt. */
  private long keysUntilRebuild;

  /** The next existing key to load into the filter; null once all are loaded. */
  private byte @Nullable [] nextKeyToLoad;

  public BloomFilteredIndex(Database index, int filterBytes) {
    this.index = index;
    this.maxWords = filterBytes / Long.BYTES;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    boolean absent =
        words.length > 0
            && nextKeyToLoad == null
            && isFiltered(key)
            && (~words[word(key)] & bits(key)) != 0;
    return absent ? null : index.get(key);
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return index.scan(prefix, from);
  }

  /** As {@link Database#commit}. {@code totals} are those after the changes. */
  public void commit(KeyValueView changes, NodeStateRow totals) {
    if (keysUntilRebuild <= 0) {
      resetFilter(totals.extents() + totals.storedBytes() / TYPICAL_BLOCK_BYTES);
    }
    if (words.length > 0) {
      try (Cursor change = changes.scan(new byte[0], new byte[] {BLOCK})) {
        while (change.next() && change.key()[0] <= EXTENT) {
          keysUntilRebuild -= add(change.key()) ? 1 : 0;
        }
      }
      loadMoreKeys();
    }
    index.commit(changes);
  }

  private void resetFilter(long keys) {
    int size =
        keys >= (long) MAX_KEYS_PER_WORD * maxWords
            ? 0
            : (int) Math.min(maxWords, Math.max(MIN_WORDS, keys));
    words = new long[size];
    keysUntilRebuild = size == 0 ? 0 : Math.max(keys, (long) TARGET_KEYS_PER_WORD * size - keys);
    nextKeyToLoad = new byte[] {BLOCK};
  }

  private void loadMoreKeys() {
    byte[] from = nextKeyToLoad;
    if (from == null) {
      return;
    }
    try (Cursor row = index.scan(new byte[] {from[0]}, from)) {
      for (int read = 0; row.next(); read++) {
        if (read == KEYS_PER_COMMIT) {
          nextKeyToLoad = row.key();
          return;
        }
        add(row.key());
      }
    } catch (UncheckedIOException damaged) {
      // Disable the filter. Lookups of the damaged keys fail, and the others still work.
      words = new long[0];
      keysUntilRebuild = Long.MAX_VALUE;
      return;
    }
    nextKeyToLoad = from[0] == BLOCK ? new byte[] {EXTENT} : null;
  }

  /** Returns whether the filter changed. */
  private boolean add(byte[] key) {
    if (!isFiltered(key)) {
      return false;
    }
    int word = word(key);
    long before = words[word];
    words[word] |= bits(key);
    return words[word] != before;
  }

  private static boolean isFiltered(byte[] key) {
    return key.length == 1 + Fingerprint.BYTES && (key[0] == BLOCK || key[0] == EXTENT);
  }

  /**
   * Returns the filter word for a key. A fingerprint is already a hash. Its first bytes pick the
   * word, so consecutive keys fall into nearby words.
   */
  private int word(byte[] key) {
    return (int)
        ((Integer.toUnsignedLong(ByteBuffer.wrap(key).getInt(1)) * words.length) >>> Integer.SIZE);
  }

  private static long bits(byte[] key) {
    long bits = 0;
    for (int i = 0; i < BITS_SET; i++) {
      bits |= 1L << (key[1 + Integer.BYTES + i] & (Long.SIZE - 1));
    }
    return bits;
  }
}
