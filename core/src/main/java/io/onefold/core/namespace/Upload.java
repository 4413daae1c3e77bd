package io.onefold.core.namespace;

import java.util.Optional;

/** A multipart upload that is neither complete nor aborted. */
public record Upload(
    UploadId id,
    long startedMillis,
    Storage storage,
    Metadata metadata,
    Optional<Checksum.Plan> checksum) {}
