package io.onefold.admin.json;

import io.onefold.core.encryption.WrappedKey;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The state of SSE-S3.
 *
 * @param keyLoaded whether the process that answers holds the data key
 * @param dataKey absent until a process is first started with a master key
 */
public record EncryptionJson(boolean keyLoaded, @Nullable WrappedKeyJson dataKey) {
  /**
   * The data key, wrapped by the master key.
   *
   * @param wrappedAt in ISO 8601
   */
  public record WrappedKeyJson(String id, long generation, String ciphertext, String wrappedAt) {}

  public static EncryptionJson of(boolean keyLoaded, Optional<WrappedKey> stored) {
    return new EncryptionJson(
        keyLoaded,
        stored
            .map(
                key ->
                    new WrappedKeyJson(
                        key.id(),
                        key.generation(),
                        key.ciphertext(),
                        Instant.ofEpochMilli(key.wrappedMillis()).toString()))
            .orElse(null));
  }
}
