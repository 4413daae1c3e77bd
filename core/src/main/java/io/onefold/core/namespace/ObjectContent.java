package io.onefold.core.namespace;

import io.onefold.core.block.DedupScope;
import java.util.Optional;

/**
 * An object's bytes, and the properties computed during their upload. None of it ever changes.
 *
 * @param etag without quotes
 * @param scope what the bytes were deduplicated within
 */
public record ObjectContent(
    long size, String etag, Optional<Checksum> checksum, DedupScope scope, ObjectLayout layout) {}
