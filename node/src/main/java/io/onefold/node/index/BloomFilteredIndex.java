package io.onefold.node.index;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.KeyValueView;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * An index for its one writer, with a Bloom filter over blocks and extents. Most that arrive are
 * new, and LevelDB finds that out only by searching each of its levels.
 *
 * <p>The filter is not stored. Each commit reads some more keys into it, and it is asked only once
 * it has them all. It starts over, at a fitting size, when it has been told of too many.
 */
public final class BloomFilteredIndex implements KeyValueView {
  private static final byte BLOCK = (byte) IndexTables.BLOCKS.letter();
  private static final byte EXTENT = (byte) IndexTables.EXTENTS.letter();
  private static final int KEYS_PER_COMMIT = 1024;
  private static final int USUAL_BLOCK_BYTES = 16 << 10;
  private static final int LEAST_WORDS = 1 << 17;
  private static final int BITS_SET = 4;

  /** With this many keys in each word of the filter, it lets about 2% of the absent through. */
  private static final int FULL = 6;

  /** With this many it lets half through, and is not worth filling. */
  private static final int USELESS = 30;

  private final Database index;
  private final int mostWords;
  private long[] words = {};

  /** How many more keys it may be told of before it starts over. */
  private long room;

  /** Where the reading goes on; null once it is done. */
  private byte @Nullable [] unread;

  public BloomFilteredIndex(Database index, int filterBytes) {
    this.index = index;
    this.mostWords = filterBytes / Long.BYTES;
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    boolean absent =
        words.length > 0
            && unread == null
            && isFiltered(key)
            && (~words[word(key)] & bits(key)) != 0;
    return absent ? null : index.get(key);
  }

  @Override
  public Cursor scan(byte[] prefix, byte[] from) {
    return index.scan(prefix, from);
  }

  /** As {@link Database#commit}. {@code totals} are those after the changes. */
  public void commit(KeyValueView changes, NodeTotals totals) {
    if (room <= 0) {
      startOver(totals.extents() + totals.storedBytes() / USUAL_BLOCK_BYTES);
    }
    if (words.length > 0) {
      try (Cursor change = changes.scan(new byte[0], new byte[] {BLOCK})) {
        while (change.next() && change.key()[0] <= EXTENT) {
          room -= add(change.key()) ? 1 : 0;
        }
      }
      readOn();
    }
    index.commit(changes);
  }

  private void startOver(long keys) {
    int size =
        keys >= (long) USELESS * mostWords
            ? 0
            : (int) Math.min(mostWords, Math.max(LEAST_WORDS, keys));
    words = new long[size];
    room = size == 0 ? 0 : Math.max(keys, (long) FULL * size - keys);
    unread = new byte[] {BLOCK};
  }

  private void readOn() {
    byte[] from = unread;
    if (from == null) {
      return;
    }
    try (Cursor row = index.scan(new byte[] {from[0]}, from)) {
      for (int read = 0; row.next(); read++) {
        if (read == KEYS_PER_COMMIT) {
          unread = row.key();
          return;
        }
        add(row.key());
      }
    } catch (UncheckedIOException damaged) {
      // Those who need the damaged keys will hear of it. The others do without the filter.
      words = new long[0];
      room = Long.MAX_VALUE;
      return;
    }
    unread = from[0] == BLOCK ? new byte[] {EXTENT} : null;
  }

  /** Answers whether the filter changed. */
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
   * A fingerprint is its own hash. Its first bytes pick the word, so keys in order are near each
   * other.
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
