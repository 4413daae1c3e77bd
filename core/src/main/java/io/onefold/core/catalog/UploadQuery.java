package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/** Reads of multipart uploads. */
public sealed interface UploadQuery<R> extends CatalogQuery<R> {
  /**
   * An upload with some of its parts.
   *
   * @param expiry when a lifecycle rule aborts it
   * @param hasQuota whether its bucket has a quota
   */
  record Progress(
      MultipartUpload upload,
      List<MultipartPart> parts,
      @Since(2) Optional<Expiry> expiry,
      @Since(2) boolean hasQuota) {}

  /** An upload, and up to {@code limit} of its parts with numbers above {@code afterPart}. */
  @Tag(40)
  record GetUpload(ObjectName name, UploadId upload, int afterPart, int limit)
      implements UploadQuery<Progress> {}

  /**
   * With {@code afterUpload}, the page starts with the later uploads of the range's {@code after}.
   */
  @Tag(41)
  record ListUploads(ListingRange window, Optional<UploadId> afterUpload)
      implements UploadQuery<ListingPage> {}

  @Tag(42)
  record HasStale(long startedBeforeMillis) implements UploadQuery<Boolean> {}

  /** Refused with {@code QUOTA_EXCEEDED} if a part of this size would be refused now. */
  @Tag(86)
  @Since(2)
  record CheckPartQuota(ObjectName name, UploadId upload, int number, long bytes)
      implements UploadQuery<Done> {}
}
