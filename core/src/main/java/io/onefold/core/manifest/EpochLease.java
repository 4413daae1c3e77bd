package io.onefold.core.manifest;

/**
 * Keeps the fence from passing its epoch while an upload or a move runs, and generates the names of
 * that work's manifests and references.
 */
public interface EpochLease extends AutoCloseable {
  /** A name that was never used. Safe for any number of threads. */
  UniqueName nextName();

  /** After this, the lease's references that are not in the catalog may be collected as strays. */
  @Override
  void close();
}
