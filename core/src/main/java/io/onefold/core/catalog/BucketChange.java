package io.onefold.core.catalog;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.StoragePolicy;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.AccessSettingUpdate;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.namespace.ObjectLockSettings;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Changes to buckets. All but {@code Create} are refused with {@code NO_SUCH_BUCKET} if the bucket
 * does not exist.
 */
public sealed interface BucketChange<R> extends CatalogChange<R> {
  /**
   * Makes a bucket with the default policy. {@code ownScope} is new, from {@link
   * DedupScope#random}.
   */
  @Tag(0)
  record Create(
      String bucket,
      DedupScope ownScope,
      String location,
      Map<String, String> tags,
      @Since(2) boolean objectLock,
      @Since(2) BucketAccess access)
      implements BucketChange<Done> {
    /** Makes a private bucket without object lock. */
    public Create(String bucket, DedupScope ownScope, String location, Map<String, String> tags) {
      this(bucket, ownScope, location, tags, false, BucketAccess.PRIVATE);
    }
  }

  /**
   * Deletes a bucket that holds no versions, and aborts its uploads. When those are too many for
   * one step, the answer is false: ask again.
   */
  @Tag(1)
  record Delete(String bucket) implements BucketChange<Boolean> {}

  /** Sets the fields that are given, and answers with the whole policy. */
  @Tag(2)
  record SetPolicy(
      String bucket,
      Optional<Chunking> chunking,
      Optional<Compression> compression,
      Optional<StoragePolicy.Sharing> scope,
      @Since(2) Optional<Boolean> deltas,
      @Since(2) Optional<Boolean> inline)
      implements BucketChange<StoragePolicy> {}

  /** Enables or suspends versioning. */
  @Tag(3)
  record SetVersioning(String bucket, boolean enabled) implements BucketChange<Done> {}

  /** Sets whether new objects get SSE-S3 when their request names no encryption. */
  @Tag(175)
  @Since(2)
  record SetEncryption(String bucket, boolean byDefault) implements BucketChange<Done> {}

  @Tag(4)
  record SetTags(String bucket, Map<String, String> tags) implements BucketChange<Done> {}

  /**
   * Changes all of these settings or none. The new ACL and policy must suit the new public access
   * block and ownership.
   */
  @Tag(70)
  @Since(2)
  record SetAccess(String bucket, List<AccessSettingUpdate> settings)
      implements BucketChange<AccessConfiguration> {
    public SetAccess(String bucket, AccessSettingUpdate setting) {
      this(bucket, List.of(setting));
    }
  }

  /** Sets the quota, or with 0 removes it. Nothing is deleted if the bucket already holds more. */
  @Tag(85)
  @Since(2)
  record SetQuota(String bucket, long bytes) implements BucketChange<BucketUsage> {}

  /** Turns object lock on, or changes its default. Versioning must be enabled. */
  @Tag(86)
  @Since(2)
  record SetObjectLock(String bucket, ObjectLockSettings configuration)
      implements BucketChange<Done> {}
}
