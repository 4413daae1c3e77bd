package io.onefold.core.block;

import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;

/** The data that a block may be deduplicated with: the cluster's, one bucket's, or none. */
public record DedupScope(long id) {
  public static final DedupScope CLUSTER = new DedupScope(0);

  /** Blocks with random fingerprints, which match nothing. */
  public static final DedupScope NONE = new DedupScope(1);

  /** A new scope, for one bucket. */
  public static DedupScope random(RandomGenerator random) {
    return new DedupScope(random.nextLong(2, Long.MAX_VALUE));
  }

  /**
   * A block's fingerprint: its SHA-256, which a bucket's scope masks with the SHA-256 of its own
   * id. So blocks of different scopes never match, and nothing past this point needs to know of
   * scopes. Hashing the id with the data would not do: a block that starts with the id would
   * collide.
   */
  public Fingerprint fingerprint(byte[] data, int offset, int length) {
    Fingerprint plain = Fingerprint.sha256(data, offset, length);
    return equals(CLUSTER)
        ? plain
        : plain.xor(Fingerprint.sha256(ByteBuffer.allocate(Long.BYTES).putLong(id).array()));
  }
}
