package io.onefold.core.block;

import io.onefold.core.kv.TableKey;
import io.onefold.core.topology.ErasureCode;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Names the fragments of blocks. A fragment's fingerprint has four parts:
 *
 * <ol>
 *   <li>The first 8 bytes of its block's fingerprint, so hints treat it like the block.
 *   <li>4 bytes for the code and the fragment's index. Up to here it is the fragment's <i>stem</i>,
 *       by which a node finds the fragment whatever the block's stored form.
 *   <li>The 4 bytes of the stored form's checksum.
 *   <li>16 bytes of the SHA-256 of the fragment's own bytes, so different fragments never share a
 *       name. The last 8 are XORed with the first 8 and the second 8 of the name.
 * </ol>
 */
public final class FragmentFingerprints {
  private static final int STEM_BYTES = 12;

  private FragmentFingerprints() {}

  public static Fingerprint of(PackedBlock block, ErasureCode code, int index, ByteBuffer payload) {
    Fingerprint stem = stem(block.fingerprint(), code, index);
    return complete(
        stem.first(), stem.second() | Integer.toUnsignedLong(block.storedChecksum()), payload);
  }

  /** The stem, followed by zeros. */
  public static Fingerprint stem(Fingerprint block, ErasureCode code, int index) {
    long position = (long) code.dataFragments() << 16 | (long) code.parityFragments() << 8 | index;
    return new Fingerprint(block.first(), position << Integer.SIZE, 0, 0);
  }

  /** What the keys of all fragments with the same stem start with. */
  public static TableKey stemKey(Fingerprint fragment) {
    return TableKey.of(Arrays.copyOf(fragment.key().bytes(), STEM_BYTES));
  }

  /** The checksum of the stored form that the fragment was cut from. */
  public static int formChecksum(Fingerprint fragment) {
    return (int) fragment.second();
  }

  static boolean matches(Fingerprint fragment, ByteBuffer payload) {
    return complete(fragment.first(), fragment.second(), payload).equals(fragment);
  }

  /**
   * Recipe records name a block by its last 8 bytes, so those differ even where two blocks have an
   * equal fragment.
   */
  private static Fingerprint complete(long first, long second, ByteBuffer payload) {
    Fingerprint hash =
        Fingerprint.sha256(
            payload.array(), payload.arrayOffset() + payload.position(), payload.remaining());
    return new Fingerprint(first, second, hash.first(), hash.second() ^ first ^ second);
  }
}
