package io.onefold.core.encryption;

import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;

/** The secrets of one encrypted dedup scope. Thread-safe. */
public final class ScopeKeys {
  /** A rolling hash has one entry in its table for each value of a byte. */
  private static final int TABLE_ENTRIES = 256;

  private final AuthenticatedCipher cipher;
  private final EncryptionKey fingerprintKey;
  private final EncryptionKey featureKey;
  private final long[] cutTable;
  private final long[] sketchTable;

  ScopeKeys(EncryptionKey scopeKey, RandomGenerator random) {
    cipher = new AuthenticatedCipher(scopeKey.derive("blocks"), random);
    fingerprintKey = scopeKey.derive("fingerprints");
    featureKey = scopeKey.derive("features");
    cutTable = table(scopeKey, "cut table");
    sketchTable = table(scopeKey, "sketch table");
  }

  public AuthenticatedCipher cipher() {
    return cipher;
  }

  public EncryptionKey fingerprintKey() {
    return fingerprintKey;
  }

  public EncryptionKey featureKey() {
    return featureKey;
  }

  /** The table of the hash that decides where blocks end. The caller must not change it. */
  public long[] cutTable() {
    return cutTable;
  }

  /** The table of the hash that picks an extent's features. The caller must not change it. */
  public long[] sketchTable() {
    return sketchTable;
  }

  private static long[] table(EncryptionKey scopeKey, String purpose) {
    long[] table = new long[TABLE_ENTRIES];
    ByteBuffer.wrap(scopeKey.expand(purpose, TABLE_ENTRIES * Long.BYTES)).asLongBuffer().get(table);
    return table;
  }
}
