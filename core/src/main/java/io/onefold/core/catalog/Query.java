package io.onefold.core.catalog;

import io.onefold.core.call.Request;

/** A request that reads the catalog. */
public sealed interface Query<R> extends Request<R>
    permits NamespaceQuery,
        ObjectQuery,
        UploadQuery,
        KeyQuery,
        ClusterQuery,
        JournalQuery,
        ManifestQuery {}
