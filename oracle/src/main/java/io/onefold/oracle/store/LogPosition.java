package io.onefold.oracle.store;

/** The term and index of a Raft log entry. */
public record LogPosition(long term, long index) {
  /** Before the first entry. */
  public static final LogPosition NONE = new LogPosition(0, -1);

  /** The position of a restored catalog. No log contains it, so new members need a dump. */
  public static final LogPosition RESTORED = new LogPosition(0, 1);

  /** Whether this is the position of a real log entry, whose term is always positive. */
  public boolean isLogged() {
    return term > 0;
  }
}
