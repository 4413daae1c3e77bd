package io.onefold.core.catalog;

import io.onefold.core.call.Request;

/** A request that changes the catalog. */
public sealed interface Change<R> extends Request<R>
    permits BucketChange,
        ObjectChange,
        UploadChange,
        KeyChange,
        ClusterChange,
        JournalChange,
        ManifestChange {}
