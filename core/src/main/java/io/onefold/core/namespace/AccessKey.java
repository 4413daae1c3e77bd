package io.onefold.core.namespace;

import java.security.SecureRandom;
import java.util.Map;

/** A key pair for S3, and the buckets that it may access. */
public record AccessKey(String id, String secret, long createdMillis, Map<String, Access> buckets) {
  /** What a key may do with a bucket. Writing includes reading. */
  public enum Access {
    READ,
    WRITE
  }

  private static final String ID_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
  private static final String SECRET_LETTERS = ID_LETTERS + "abcdefghijklmnopqrstuvwxyz0189";

  /** A new pair, in the lengths that Amazon's have. */
  public static AccessKey generate(
      SecureRandom random, long nowMillis, Map<String, Access> buckets) {
    return new AccessKey(
        "OF" + randomString(random, ID_LETTERS, 18),
        randomString(random, SECRET_LETTERS, 40),
        nowMillis,
        buckets);
  }

  private static String randomString(SecureRandom random, String letters, int count) {
    StringBuilder text = new StringBuilder();
    random.ints(count, 0, letters.length()).forEach(index -> text.append(letters.charAt(index)));
    return text.toString();
  }

  /** Leaves the secret out. */
  @Override
  public String toString() {
    return id + " " + buckets;
  }
}
