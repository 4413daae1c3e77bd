package io.onefold.core.block;

import io.onefold.core.encryption.ScopeKeys;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Computes all that identifies content within one dedup scope. In an encrypted scope each of these
 * hashes is keyed, so that nobody without the key can tell whether a known file is stored.
 * Thread-safe.
 */
public final class ScopeHasher {
  private final DedupScope scope;
  private final @Nullable ScopeKeys keys;

  ScopeHasher(DedupScope scope, @Nullable ScopeKeys keys) {
    this.scope = scope;
    this.keys = keys;
  }

  /** For a scope that is not encrypted. {@link StoredBlockCodec#hasher} serves any scope. */
  public static ScopeHasher plain(DedupScope scope) {
    if (scope.isEncrypted()) {
      throw new IllegalArgumentException("an encrypted scope has keyed hashes");
    }
    return new ScopeHasher(scope, null);
  }

  public DedupScope scope() {
    return scope;
  }

  /** A block's fingerprint. In an encrypted scope it is an HMAC. */
  public Fingerprint fingerprint(byte[] data, int offset, int length) {
    return keys == null
        ? scope.fingerprint(data, offset, length)
        : Fingerprint.read(ByteBuffer.wrap(keys.fingerprintKey().mac(data, offset, length)));
  }

  /** The table of the hash that ends blocks: {@code usual}, or the scope's secret one. */
  public long[] cutTable(long[] usual) {
    return keys == null ? usual : keys.cutTable();
  }

  /** The table of the hash that picks features: {@code usual}, or the scope's secret one. */
  public long[] sketchTable(long[] usual) {
    return keys == null ? usual : keys.sketchTable();
  }

  /** Turns the hash of a window into a feature that matches only within this scope. */
  public long feature(long hash) {
    if (keys == null) {
      return SplitMix.mix(hash ^ scope.fingerprint(new byte[0], 0, 0).first());
    }
    byte[] bytes = ByteBuffer.allocate(Long.BYTES).putLong(hash).array();
    return ByteBuffer.wrap(keys.featureKey().mac(bytes, 0, bytes.length)).getLong();
  }
}
