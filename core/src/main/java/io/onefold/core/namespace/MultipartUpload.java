package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import java.util.Optional;

/**
 * A multipart upload that is neither complete nor aborted.
 *
 * @param partBytes the size of its parts, as far as they were stored at format 2 or later
 */
public record MultipartUpload(
    UploadId id,
    long startedMillis,
    WriteEncodingOptions storage,
    ObjectMetadata metadata,
    Optional<Checksum.Plan> checksum,
    @Since(2) long partBytes) {
  public MultipartUpload withPartBytes(long changed) {
    return new MultipartUpload(id, startedMillis, storage, metadata, checksum, changed);
  }
}
