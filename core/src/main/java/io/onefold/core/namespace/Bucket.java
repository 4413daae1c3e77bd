package io.onefold.core.namespace;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.StoragePolicy;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * A bucket's settings.
 *
 * @param ownScope what its data is deduplicated within while its policy says {@code BUCKET}
 * @param location the region that its creator named, if any
 */
public record Bucket(
    String name,
    long createdMillis,
    Versioning versioning,
    StoragePolicy policy,
    DedupScope ownScope,
    String location,
    Map<String, String> tags) {
  /** Once versioning has been enabled, it can only be suspended. */
  public enum Versioning {
    OFF,
    ENABLED,
    SUSPENDED
  }

  private static final Pattern NAME =
      Pattern.compile(
          "(?!.*(\\.\\.|\\.-|-\\.))(?!\\d+(\\.\\d+){3}$)[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]");

  /** S3's rule: 3 to 63 characters that make a DNS name in lower case, and not an IP address. */
  public static boolean isValidName(String name) {
    return NAME.matcher(name).matches();
  }

  /** What its new data may be deduplicated with. */
  public DedupScope scope() {
    return policy.scope() == StoragePolicy.Sharing.BUCKET ? ownScope : DedupScope.CLUSTER;
  }

  /** How data that is written now is stored. */
  public StorageOptions storage() {
    StorageOptions shared = new StorageOptions(policy.chunking(), policy.compression(), scope());
    return policy.chunking() == Chunking.NONE ? shared.withoutDedup() : shared;
  }

  public Bucket with(Versioning changed) {
    return new Bucket(name, createdMillis, changed, policy, ownScope, location, tags);
  }

  public Bucket with(StoragePolicy changed) {
    return new Bucket(name, createdMillis, versioning, changed, ownScope, location, tags);
  }

  public Bucket withTags(Map<String, String> changed) {
    return new Bucket(name, createdMillis, versioning, policy, ownScope, location, changed);
  }
}
