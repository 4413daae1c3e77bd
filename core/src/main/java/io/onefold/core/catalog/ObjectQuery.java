package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.ListingPage;
import io.onefold.core.namespace.ListingRange;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ReadPlan;
import io.onefold.core.namespace.RequestedRange;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/** Reads of objects. */
public sealed interface ObjectQuery<R> extends CatalogQuery<R> {
  /**
   * A version, or the latest, which may be a delete marker.
   *
   * @param locate whether to fill in the segments and extents
   */
  @Tag(20)
  record Read(ObjectName name, Optional<VersionId> version, RequestedRange span, boolean locate)
      implements ObjectQuery<ReadPlan> {}

  @Tag(21)
  record ListObjects(ListingRange window) implements ObjectQuery<ListingPage> {}

  /**
   * With {@code afterVersion}, the page starts with the older versions of the range's {@code
   * after}.
   */
  @Tag(22)
  record ListVersions(ListingRange window, Optional<VersionId> afterVersion)
      implements ObjectQuery<ListingPage> {}

  /**
   * Up to {@code limit} parts of an object, after the first {@code skip}. {@code NO_SUCH_KEY} if
   * the list is gone.
   */
  @Tag(23)
  record ListParts(UploadId list, int skip, int limit)
      implements ObjectQuery<List<MultipartPart>> {}

  /**
   * Refused with {@code QUOTA_EXCEEDED} if such an {@link ObjectChange.Put} would be refused now.
   */
  @Tag(85)
  @Since(2)
  record CheckQuota(ObjectName name, long bytes, boolean needsFullRoom)
      implements ObjectQuery<Done> {}
}
