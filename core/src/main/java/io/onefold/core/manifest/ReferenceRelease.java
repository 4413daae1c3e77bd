package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;

/**
 * A reference that the catalog does not name, and never will.
 *
 * @param deduplicated whether a run's move left it behind, so that what it frees counts as the
 *     run's savings
 */
@MessageId(606380)
public record ReferenceRelease(UniqueName reference, boolean deduplicated) {}
