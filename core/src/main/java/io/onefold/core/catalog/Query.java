package io.onefold.core.catalog;

import io.onefold.core.call.Request;
import io.onefold.core.codec.Formats;

/** A request that reads the catalog. */
public sealed interface Query<R> extends Request<R>
    permits NamespaceQuery,
        ObjectQuery,
        UploadQuery,
        KeyQuery,
        ClusterQuery,
        JournalQuery,
        ManifestQuery {
  /** The format that the cluster must have before this query may be sent. */
  default int formatNeeded() {
    return Formats.neededBy(this);
  }
}
