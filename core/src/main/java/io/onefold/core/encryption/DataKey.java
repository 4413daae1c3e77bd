package io.onefold.core.encryption;

import io.onefold.core.rpc.Refusal;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.random.RandomGenerator;

/**
 * The cluster's data key, from which the keys of all SSE-S3 data are derived. It never changes, and
 * is stored only wrapped. Thread-safe.
 */
public final class DataKey {
  private static final int ID_BYTES = 8;
  private static final int MAX_CACHED_SCOPES = 1024;

  private final EncryptionKey key;
  private final RandomGenerator random;
  private final String id;
  private final AuthenticatedCipher digestCipher;
  private final Map<Long, ScopeKeys> scopes = new ConcurrentHashMap<>();

  private DataKey(EncryptionKey key, RandomGenerator random) {
    this.key = key;
    this.random = random;
    id = HexFormat.of().formatHex(key.expand("id", ID_BYTES));
    digestCipher = new AuthenticatedCipher(key.derive("digests"), random);
  }

  /** A new key. The random source must be secure, and safe for many threads. */
  public static DataKey generate(RandomGenerator random) {
    byte[] bytes = new byte[EncryptionKey.BYTES];
    random.nextBytes(bytes);
    return new DataKey(new EncryptionKey(bytes), random);
  }

  /** Decrypts a wrapped key. Empty if another master key wrapped it. */
  public static Optional<DataKey> unwrap(
      String id, String ciphertext, EncryptionKey masterKey, RandomGenerator random) {
    try {
      byte[] bytes = wrapping(masterKey, random).decryptText(ciphertext, id);
      return Optional.of(new DataKey(new EncryptionKey(bytes), random));
    } catch (Refusal wrongKey) {
      return Optional.empty();
    }
  }

  /** Encrypts this key under a master key, into base64. */
  public String wrap(EncryptionKey masterKey) {
    return wrapping(masterKey, random).encryptToText(key.bytes(), id);
  }

  /**
   * Shows that whoever made a new wrapping had this key. Without that check, the admin token alone
   * could replace the wrapped key with noise, and so destroy all encrypted data.
   */
  public String proofOfWrapping(long generation, String ciphertext) {
    return HexFormat.of().formatHex(key.derive("proofs").mac(generation + " " + ciphertext));
  }

  /** Identifies the key, and reveals nothing of it. */
  public String id() {
    return id;
  }

  /** Encrypts the ETags and checksums in the catalog. */
  public AuthenticatedCipher digestCipher() {
    return digestCipher;
  }

  public ScopeKeys ofScope(long scope) {
    if (scopes.size() > MAX_CACHED_SCOPES) {
      scopes.clear();
    }
    return scopes.computeIfAbsent(
        scope,
        missing -> new ScopeKeys(key.derive("scope " + HexFormat.of().toHexDigits(scope)), random));
  }

  private static AuthenticatedCipher wrapping(EncryptionKey masterKey, RandomGenerator random) {
    return new AuthenticatedCipher(masterKey.derive("wrapping"), random);
  }
}
