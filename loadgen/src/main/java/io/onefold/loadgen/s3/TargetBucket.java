package io.onefold.loadgen.s3;

import java.net.URI;
import java.util.Optional;

/**
 * A bucket at an endpoint, addressed in path style.
 *
 * @param keys empty to send requests unsigned
 */
public record TargetBucket(URI endpoint, String bucket, String region, Optional<Keys> keys) {
  /** What requests are signed with. */
  public record Keys(String access, String secret, Optional<String> sessionToken) {
    @Override
    public String toString() {
      return "(secret)";
    }
  }
}
