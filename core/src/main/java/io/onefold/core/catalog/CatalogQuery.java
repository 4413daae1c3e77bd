package io.onefold.core.catalog;

import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Request;

/** A request that reads the catalog. Its tag is unique across all the families of queries. */
public sealed interface CatalogQuery<R> extends Request<R>
    permits BucketQuery,
        ObjectQuery,
        UploadQuery,
        LifecycleQuery,
        AccessKeyQuery,
        DataKeyQuery,
        ClusterQuery,
        JobQuery,
        DaemonJournalQuery,
        ManifestQuery,
        PatchQuery {
  /** The format that the cluster must have before this query may be sent. */
  default int formatNeeded() {
    return Formats.neededBy(this);
  }
}
