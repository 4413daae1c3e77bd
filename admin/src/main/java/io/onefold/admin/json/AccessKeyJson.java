package io.onefold.admin.json;

import io.onefold.core.namespace.AccessKey;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An S3 key pair, and the buckets that it may access.
 *
 * @param secretKey present only in the response that creates the key
 * @param write the buckets that it may read and write
 */
public record AccessKeyJson(
    String accessKey,
    @Nullable String secretKey,
    String createdAt,
    List<String> read,
    List<String> write) {
  public static AccessKeyJson of(AccessKey key) {
    return new AccessKeyJson(
        key.id(),
        key.secret().isEmpty() ? null : key.secret(),
        Instant.ofEpochMilli(key.createdMillis()).toString(),
        buckets(key, AccessKey.Access.READ),
        buckets(key, AccessKey.Access.WRITE));
  }

  private static List<String> buckets(AccessKey key, AccessKey.Access access) {
    return key.buckets().keySet().stream()
        .filter(name -> key.buckets().get(name) == access)
        .sorted()
        .toList();
  }

  /** Leaves the secret out. */
  @Override
  public String toString() {
    return accessKey;
  }
}
