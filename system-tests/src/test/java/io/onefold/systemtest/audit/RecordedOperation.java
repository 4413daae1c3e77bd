package io.onefold.systemtest.audit;

/**
 * One client operation on one key, with its logical start and end times.
 *
 * @param value the number of a write, which is never used twice, or {@link #ABSENT}
 */
record RecordedOperation(Kind kind, long value, long start, long end) {
  static final long ABSENT = 0;

  enum Kind {
    READ,
    WRITE,
    /** A write that failed, and so may take effect at any time after its start, or never. */
    ATTEMPT
  }
}
