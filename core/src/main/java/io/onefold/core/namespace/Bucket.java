package io.onefold.core.namespace;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.StoragePolicy;
import io.onefold.core.codec.Since;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * A bucket's settings.
 *
 * @param ownScope what its data is deduplicated within while its policy says {@code BUCKET}
 * @param location the region that its creator named, if any
 * @param quotaBytes the most that its versions and unfinished uploads may hold; 0 for no limit
 * @param hasLifecycle whether it has enabled lifecycle rules, or still has rows in the expiry index
 * @param encryptsByDefault whether a write that names no encryption gets SSE-S3
 */
public record Bucket(
    String name,
    long createdMillis,
    Versioning versioning,
    StoragePolicy policy,
    DedupScope ownScope,
    String location,
    Map<String, String> tags,
    @Since(2) BucketAccess access,
    @Since(2) Optional<ObjectLockSettings> objectLock,
    @Since(2) long quotaBytes,
    @Since(2) boolean hasLifecycle,
    @Since(2) boolean encryptsByDefault) {
  /** Once versioning has been enabled, it can only be suspended. */
  public enum Versioning {
    OFF,
    ENABLED,
    SUSPENDED
  }

  private static final Pattern NAME =
      Pattern.compile(
          "(?!.*(\\.\\.|\\.-|-\\.))(?!\\d+(\\.\\d+){3}$)[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]");

  /** A new bucket: private, without versions, and with the default policy. */
  public static Bucket create(
      String name, long nowMillis, DedupScope ownScope, String location, Map<String, String> tags) {
    return new Bucket(
        name,
        nowMillis,
        Versioning.OFF,
        StoragePolicy.DEFAULT,
        ownScope,
        location,
        tags,
        BucketAccess.PRIVATE,
        Optional.empty(),
        0,
        false,
        false);
  }

  /** S3's rule: 3 to 63 characters that make a DNS name in lower case, and not an IP address. */
  public static boolean isValidName(String name) {
    return NAME.matcher(name).matches();
  }

  /** What its new data may be deduplicated with. */
  public DedupScope scope() {
    return policy.scope() == StoragePolicy.Sharing.BUCKET ? ownScope : DedupScope.CLUSTER;
  }

  /** How data that is written now is stored, apart from its encryption. */
  public WriteEncodingOptions storage() {
    WriteEncodingOptions shared =
        new WriteEncodingOptions(policy.chunking(), policy.compression(), scope(), policy.deltas());
    return policy.chunking() == Chunking.NONE ? shared.withoutDedup() : shared;
  }

  public Bucket with(Versioning changed) {
    return edit(copy -> copy.versioning = changed);
  }

  public Bucket with(StoragePolicy changed) {
    return edit(copy -> copy.policy = changed);
  }

  public Bucket with(BucketAccess changed) {
    return edit(copy -> copy.access = changed);
  }

  public Bucket withEncryption(boolean byDefault) {
    return edit(copy -> copy.encryptsByDefault = byDefault);
  }

  public Bucket withTags(Map<String, String> changed) {
    return edit(copy -> copy.tags = changed);
  }

  public Bucket with(ObjectLockSettings changed) {
    return edit(copy -> copy.objectLock = Optional.of(changed));
  }

  public Bucket withQuota(long bytes) {
    return edit(copy -> copy.quotaBytes = bytes);
  }

  public Bucket withLifecycle(boolean has) {
    return edit(copy -> copy.hasLifecycle = has);
  }

  private Bucket edit(Consumer<Settings> change) {
    Settings copy = new Settings(this);
    change.accept(copy);
    return new Bucket(
        name,
        createdMillis,
        copy.versioning,
        copy.policy,
        ownScope,
        location,
        copy.tags,
        copy.access,
        copy.objectLock,
        copy.quotaBytes,
        copy.hasLifecycle,
        copy.encryptsByDefault);
  }

  /** A mutable copy of the fields that can change. */
  private static final class Settings {
    Versioning versioning;
    StoragePolicy policy;
    Map<String, String> tags;
    BucketAccess access;
    Optional<ObjectLockSettings> objectLock;
    long quotaBytes;
    boolean hasLifecycle;
    boolean encryptsByDefault;

    Settings(Bucket bucket) {
      versioning = bucket.versioning;
      policy = bucket.policy;
      tags = bucket.tags;
      access = bucket.access;
      objectLock = bucket.objectLock;
      quotaBytes = bucket.quotaBytes;
      hasLifecycle = bucket.hasLifecycle;
      encryptsByDefault = bucket.encryptsByDefault;
    }
  }
}
