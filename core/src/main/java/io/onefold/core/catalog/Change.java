package io.onefold.core.catalog;

import io.onefold.core.call.Request;
import io.onefold.core.codec.Formats;

/** A request that changes the catalog. */
public sealed interface Change<R> extends Request<R>
    permits BucketChange,
        ObjectChange,
        UploadChange,
        KeyChange,
        ClusterChange,
        JournalChange,
        ManifestChange {
  /** The format that the cluster must have before this change may enter its log. */
  default int formatNeeded() {
    return Formats.neededBy(this);
  }
}
