package io.onefold.core.block;

import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Says what a patch rebuilds, and from what. The catalog's entry and the node's recipe both hold
 * it.
 *
 * @param original the fingerprint of the extent that it rebuilds
 * @param length that extent's length
 * @param size the length of the patch's own bytes
 * @param bases the bytes that it is applied to, in order; a base is never a patch
 */
@Since(2)
@MessageId(280)
public record PatchDescriptor(
    Fingerprint original, int length, int size, DedupScope scope, List<BaseRange> bases) {
  /** The part of a base that a patch uses. */
  @Since(2)
  @MessageId(281)
  public record BaseRange(Fingerprint base, int offset, int length) {
    public int end() {
      return offset + length;
    }
  }

  /** The most bases of one patch. */
  public static final int MAX_BASES = 6;

  public List<Fingerprint> baseFingerprints() {
    return bases.stream().map(BaseRange::base).toList();
  }

  /** The length of all the bases' ranges together. */
  public int sourceLength() {
    return bases.stream().mapToInt(BaseRange::length).sum();
  }

  /**
   * The key of the extent that stores this patch as that block. What it hashes is no multiple of a
   * fingerprint in length, so no upload can have the same key, whatever its bytes.
   */
  Fingerprint key(Fingerprint block) {
    byte[] description = Codecs.of(PatchDescriptor.class).encode(this);
    ByteBuffer bytes = ByteBuffer.allocate(2 * Fingerprint.BYTES + 1);
    block.write(bytes);
    Fingerprint.sha256(description).write(bytes);
    return Fingerprint.sha256(bytes.array());
  }
}
