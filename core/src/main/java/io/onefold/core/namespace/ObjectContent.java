package io.onefold.core.namespace;

import io.onefold.core.block.DedupScope;
import io.onefold.core.codec.Since;
import java.util.Optional;

/**
 * An object's bytes, and the properties computed during their upload. Only applying a policy
 * changes any of it: the scope, the layout and the storage.
 *
 * @param etag without quotes; encrypted under SSE-S3
 * @param checksum its value is encrypted under SSE-S3 and SSE-C
 * @param scope what the bytes were deduplicated within
 * @param storage how the bytes were written; empty if that was at format 1
 */
public record ObjectContent(
    long size,
    String etag,
    Optional<Checksum> checksum,
    DedupScope scope,
    ObjectManifests layout,
    @Since(2) Optional<WriteEncodingOptions> storage) {
  public boolean allowsPatches() {
    return storage.map(WriteEncodingOptions::deltas).orElse(true);
  }

  /** The same bytes, written again. */
  public ObjectContent rewritten(ObjectManifests changed, WriteEncodingOptions options) {
    return new ObjectContent(size, etag, checksum, options.scope(), changed, Optional.of(options));
  }

  public ObjectContent withDigests(String otherEtag, Optional<Checksum> otherChecksum) {
    return new ObjectContent(size, otherEtag, otherChecksum, scope, layout, storage);
  }

  /** Whether its writer turned deduplication off. Format 1 did not record that. */
  public boolean optedOut() {
    return storage.map(WriteEncodingOptions::optedOut).orElse(false);
  }
}
