package io.onefold.core.node;

import static java.util.Comparator.comparingLong;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.MessageId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** A list of marks in order of key, packed so that a sweep costs a few bytes for each extent. */
@MessageId(71260)
public record HintKeys(byte[] bytes) {
  /**
   * Says that a node holds an extent with a key: its own prefix, or one of its features.
   *
   * @param blocks of the extent if the key is a feature; else 0
   * @param fresh whether the extent is new to the run
   */
  public record HintKey(long key, long extent, int blocks, boolean fresh) {
    public static HintKey exact(long prefix, boolean fresh) {
      return new HintKey(prefix, prefix, 0, fresh);
    }
  }

  private static final int FRESH = 1;
  private static final int FEATURE = 2;
  private static final int FLAG_BITS = 2;

  public static HintKeys of(Collection<HintKey> marks) {
    ByteWriter out = new ByteWriter();
    long previous = 0;
    for (HintKey mark : marks.stream().sorted(comparingLong(HintKey::key)).toList()) {
      boolean feature = mark.blocks() > 0;
      out.varint(
          (mark.key() - previous) << FLAG_BITS
              | (feature ? FEATURE : 0)
              | (mark.fresh() ? FRESH : 0));
      if (feature) {
        out.fixed(mark.extent(), Fingerprint.PREFIX_BYTES);
        out.varint(mark.blocks());
      }
      previous = mark.key();
    }
    return new HintKeys(out.toBytes());
  }

  public List<HintKey> unpack() {
    List<HintKey> marks = new ArrayList<>();
    long key = 0;
    for (ByteReader in = new ByteReader(bytes); in.remaining() > 0; ) {
      long head = in.varint();
      key += head >>> FLAG_BITS;
      boolean fresh = (head & FRESH) != 0;
      marks.add(
          (head & FEATURE) == 0
              ? HintKey.exact(key, fresh)
              : new HintKey(key, in.fixed(Fingerprint.PREFIX_BYTES), (int) in.varint(), fresh));
    }
    return marks;
  }
}
