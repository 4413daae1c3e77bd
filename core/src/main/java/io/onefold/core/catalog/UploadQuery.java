package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.Listing;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.Upload;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.Window;
import java.util.List;
import java.util.Optional;

/** Reads of multipart uploads. Tags 40 to 59. */
public sealed interface UploadQuery<R> extends Query<R> {
  /** An upload with some of its parts. */
  record Progress(Upload upload, List<Part> parts) {}

  /** An upload, and up to {@code limit} of its parts with numbers above {@code afterPart}. */
  @Tag(40)
  record GetUpload(ObjectName name, UploadId upload, int afterPart, int limit)
      implements UploadQuery<Progress> {}

  /**
   * With {@code afterUpload}, the page starts with the later uploads of the window's {@code after}.
   */
  @Tag(41)
  record ListUploads(Window window, Optional<UploadId> afterUpload)
      implements UploadQuery<Listing> {}

  @Tag(42)
  record HasStale(long startedBeforeMillis) implements UploadQuery<Boolean> {}
}
