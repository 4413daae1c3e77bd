package io.onefold.core.node;

import static java.util.Comparator.comparingLong;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * A sorted list of hint keys, packed so that a sweep costs a few bytes for each extent.
 *
 * @param stripeSets each key's stripe set; empty if all are of replicas
 */
@MessageId(71260)
public record PackedHintKeyList(byte[] bytes, @Since(2) List<Integer> stripeSets) {
  /**
   * Says that a node holds an extent with a key: its own prefix, or one of its features.
   *
   * @param blocks the extent's number of blocks if the key is a feature; else 0
   * @param isNew whether the extent is new to the run
   * @param stripeSet the set that the node speaks for, or 0 if it holds a replica
   */
  public record HintKey(long key, long extent, int blocks, boolean isNew, int stripeSet) {
    public HintKey(long key, long extent, int blocks, boolean isNew) {
      this(key, extent, blocks, isNew, 0);
    }

    public HintKey inStripeSet(int set) {
      return new HintKey(key, extent, blocks, isNew, set);
    }

    public static HintKey exact(long prefix, boolean isNew) {
      return new HintKey(prefix, prefix, 0, isNew);
    }
  }

  private static final int NEW = 1;
  private static final int FEATURE = 2;
  private static final int FLAG_BITS = 2;

  public static PackedHintKeyList of(Collection<HintKey> hintKeys) {
    ByteWriter out = new ByteWriter();
    long previous = 0;
    List<HintKey> sorted = hintKeys.stream().sorted(comparingLong(HintKey::key)).toList();
    for (HintKey hintKey : sorted) {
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
    boolean anySealed = sorted.stream().anyMatch(hintKey -> hintKey.stripeSet() != 0);
    return new PackedHintKeyList(
        out.toBytes(), anySealed ? sorted.stream().map(HintKey::stripeSet).toList() : List.of());
  }

  public List<HintKey> unpack() {
    List<HintKey> hintKeys = new ArrayList<>();
    long key = 0;
    for (ByteReader in = new ByteReader(bytes); in.remaining() > 0; ) {
      long head = in.varint();
      key += head >>> FLAG_BITS;
      boolean isNew = (head & NEW) != 0;
      HintKey hintKey =
          (head & FEATURE) == 0
              ? HintKey.exact(key, isNew)
              : new HintKey(key, in.fixed(Fingerprint.PREFIX_BYTES), (int) in.varint(), isNew);
      hintKeys.add(
          stripeSets.isEmpty() ? hintKey : hintKey.inStripeSet(stripeSets.get(hintKeys.size())));
    }
    return hintKeys;
  }
}
