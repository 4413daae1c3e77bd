package io.onefold.core.manifest;

/** Holds the fence back while an upload or a move runs, and names what that work makes. */
public interface EpochLease extends AutoCloseable {
  /** A name that was never used. Safe for any number of threads. */
  UniqueName nextName();

  /** From here on, references of this lease that the catalog does not name may be swept. */
  @Override
  void close();
}
