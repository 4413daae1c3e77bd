package io.onefold.oracle.bucket;

import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.oracle.state.Transaction;

/** The numbers of versions and uploads. */
public final class Serials {
  private static final Table<Long> LAST = new Table<>('s', Long.class);
  private static final long PER_MILLISECOND = 1000;

  private Serials() {}

  /**
   * A number above all before it. It keeps up with the clock, so that a catalog that is restored
   * from a backup does not give out again the ids that clients still hold.
   */
  public static long next(Transaction tx) {
    long next =
        Math.max(
            LAST.get(tx.entries(), Key.EMPTY).orElse(0L) + 1, tx.nowMillis() * PER_MILLISECOND);
    LAST.put(tx.entries(), Key.EMPTY, next);
    return next;
  }
}
