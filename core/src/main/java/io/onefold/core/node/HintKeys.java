package io.onefold.core.node;

import static java.util.Comparator.comparingLong;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.MessageId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** A sorted list of hint keys, packed so that a sweep costs a few bytes for each extent. */
@MessageId(71260)
public record HintKeys(byte[] bytes) {
  /**
   * Says that a node holds an extent with a key: its own prefix, or one of its features.
   *
   * @param blocks the extent's number of blocks if the key is a feature; else 0
   * @param isNew whether the extent is new to the run
   */
  public record HintKey(long key, long extent, int blocks, boolean isNew) {
    public static HintKey exact(long prefix, boolean isNew) {
      return new HintKey(prefix, prefix, 0, isNew);
    }
  }

  private static final int NEW = 1;
  private static final int FEATURE = 2;
  private static final int FLAG_BITS = 2;

  public static HintKeys of(Collection<HintKey> hintKeys) {
    ByteWriter out = new ByteWriter();
    long previous = 0;
    for (HintKey hintKey : hintKeys.stream().sorted(comparingLong(HintKey::key)).toList()) {
      boolean feature = hintKey.blocks() > 0;
      out.varint(
          (hintKey.key() - previous) << FLAG_BITS
              | (feature ? FEATURE : 0)
              | (hintKey.isNew() ? NEW : 0));
      if (feature) {
        out.fixed(hintKey.extent(), Fingerprint.PREFIX_BYTES);
        out.varint(hintKey.blocks());
      }
      previous = hintKey.key();
    }
    return new HintKeys(out.toBytes());
  }

  public List<HintKey> unpack() {
    List<HintKey> hintKeys = new ArrayList<>();
    long key = 0;
    for (ByteReader in = new ByteReader(bytes); in.remaining() > 0; ) {
      long head = in.varint();
      key += head >>> FLAG_BITS;
      boolean isNew = (head & NEW) != 0;
      hintKeys.add(
          (head & FEATURE) == 0
              ? HintKey.exact(key, isNew)
              : new HintKey(key, in.fixed(Fingerprint.PREFIX_BYTES), (int) in.varint(), isNew));
    }
    return hintKeys;
  }
}
