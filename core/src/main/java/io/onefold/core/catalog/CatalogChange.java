package io.onefold.core.catalog;

import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Request;

/** A request that changes the catalog. Its tag is unique across all the families of changes. */
public sealed interface CatalogChange<R> extends Request<R>
    permits BucketChange,
        ObjectChange,
        UploadChange,
        LifecycleChange,
        AccessKeyChange,
        DataKeyChange,
        ClusterChange,
        JobChange,
        DaemonJournalChange,
        ManifestChange {
  /** The format that the cluster must have before this change may enter its log. */
  default int formatNeeded() {
    return Formats.neededBy(this);
  }
}
