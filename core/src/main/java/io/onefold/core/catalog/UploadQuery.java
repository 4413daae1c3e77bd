package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import java.util.List;
import java.util.Optional;

/** Reads of multipart uploads. Tags 40 to 59. */
public sealed interface UploadQuery<R> extends CatalogQuery<R> {
  /** An upload with some of its parts. */
  record Progress(MultipartUpload upload, List<MultipartPart> parts) {}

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
}
