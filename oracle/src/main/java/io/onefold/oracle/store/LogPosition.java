package io.onefold.oracle.store;

/** A place in the log. */
public record LogPosition(long term, long index) {
  /** Before the first entry. */
  public static final LogPosition NONE = new LogPosition(0, -1);

  /** Where a restored catalog starts. No log reaches back to it, so new members need a dump. */
  public static final LogPosition RESTORED = new LogPosition(0, 1);

  /** Whether this is the place of a real entry, which only a leader of some term can write. */
  public boolean isLogged() {
    return term > 0;
  }
}
