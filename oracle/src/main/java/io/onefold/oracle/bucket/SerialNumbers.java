package io.onefold.oracle.bucket;

import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.oracle.rules.Transaction;

/** The numbers of versions and uploads. */
public final class SerialNumbers {
  private static final Table<Long> LAST = new Table<>('s', Long.class);
  private static final long PER_MILLISECOND = 1000;

  private SerialNumbers() {}

  /**
   * A number above all before it. It keeps up with the clock, so that a catalog that is restored
   * from a backup does not give out again the ids that clients still hold.
   */
  public static long next(Transaction tx) {
    long next =
        Math.max(
            LAST.get(tx.entries(), TableKey.EMPTY).orElse(0L) + 1,
            tx.nowMillis() * PER_MILLISECOND);
    LAST.put(tx.entries(), TableKey.EMPTY, next);
    return next;
  }
}
