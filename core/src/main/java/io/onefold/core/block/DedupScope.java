package io.onefold.core.block;

import io.onefold.core.codec.MessageId;
import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;

/**
 * The data that a block may be deduplicated with: the cluster's, one bucket's, or none. From format
 * 2 each scope has an encrypted counterpart, whose id is the bitwise complement of its own.
 */
@MessageId(295)
public record DedupScope(long id) {
  public static final DedupScope CLUSTER = new DedupScope(0);

  /** Blocks with random fingerprints, which match nothing. */
  public static final DedupScope NONE = new DedupScope(1);

  /** Blocks that are encrypted under a client's key, which no process keeps. They match nothing. */
  public static final DedupScope CUSTOMER_KEY = new DedupScope(Long.MIN_VALUE);

  /** A new scope, for one bucket. */
  public static DedupScope random(RandomGenerator random) {
    return new DedupScope(random.nextLong(2, Long.MAX_VALUE));
  }

  public boolean isEncrypted() {
    return id < 0;
  }

  /** Whether its fingerprints come from the users' bytes, so that copies match. */
  public boolean deduplicates() {
    return !equals(NONE) && !equals(NONE.encrypted()) && !equals(CUSTOMER_KEY);
  }

  /** The counterpart of this scope that is encrypted under the data key. */
  public DedupScope encrypted() {
    return isEncrypted() ? this : new DedupScope(~id);
  }

  /** The scope that matches nothing, and is encrypted as this one is. */
  public DedupScope withoutDedup() {
    if (!deduplicates()) {
      return this;
    }
    return isEncrypted() ? NONE.encrypted() : NONE;
  }

  /**
   * A block's fingerprint: its SHA-256, which a bucket's scope masks with the SHA-256 of its own
   * id. So blocks of different scopes never match, and nothing past this point needs to know of
   * scopes. Hashing the id with the data would not do: a block that starts with the id would
   * collide.
   *
   * <p>An encrypted scope needs its {@link ScopeHasher}.
   */
  public Fingerprint fingerprint(byte[] data, int offset, int length) {
    if (isEncrypted()) {
      throw new IllegalStateException("an encrypted scope has keyed fingerprints");
    }
    Fingerprint plain = Fingerprint.sha256(data, offset, length);
    return equals(CLUSTER)
        ? plain
        : plain.xor(Fingerprint.sha256(ByteBuffer.allocate(Long.BYTES).putLong(id).array()));
  }
}
