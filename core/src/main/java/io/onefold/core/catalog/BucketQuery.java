package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.AccessConfiguration;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.BucketUsage;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.ManifestUsersPage;
import java.util.List;

/** Reads of buckets, and across them. */
public sealed interface BucketQuery<R> extends CatalogQuery<R> {
  @Tag(0)
  record Totals() implements BucketQuery<LogicalUsage> {}

  /** Every bucket, by name. */
  @Tag(1)
  record ListBuckets() implements BucketQuery<List<BucketUsage>> {}

  /** Refused with {@code NO_SUCH_BUCKET}. */
  @Tag(2)
  record GetBucket(String bucket) implements BucketQuery<Bucket> {}

  /**
   * A bounded step of the search for the objects and uploads that use any of these manifests. Start
   * with an empty {@code from}.
   */
  @Tag(3)
  record Owners(List<ManifestId> manifests, byte[] from)
      implements BucketQuery<ManifestUsersPage> {}

  /** Refused with {@code NO_SUCH_BUCKET}. */
  @Tag(70)
  @Since(2)
  record GetAccess(String bucket) implements BucketQuery<AccessConfiguration> {}
}
