package io.onefold.core.namespace;

import java.util.Optional;

/** A multipart upload that is neither complete nor aborted. */
public record MultipartUpload(
    UploadId id,
    long startedMillis,
    StorageOptions storage,
    ObjectMetadata metadata,
    Optional<Checksum.Plan> checksum) {}
