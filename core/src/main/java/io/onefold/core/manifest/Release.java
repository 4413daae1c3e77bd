package io.onefold.core.manifest;

/**
 * A reference that the catalog does not name, and never will.
 *
 * @param deduplicated whether a run's move left it behind, so that what it frees is the run's gain
 */
public record Release(Name reference, boolean deduplicated) {}
