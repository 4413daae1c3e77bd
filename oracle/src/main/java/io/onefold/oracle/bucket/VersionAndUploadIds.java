package io.onefold.oracle.bucket;

import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.oracle.rules.Transaction;

/** Allocates the ids of object versions and multipart uploads. */
public final class VersionAndUploadIds {
  private static final Table<Long> LAST = new Table<>('s', Long.class);
  private static final long PER_MILLISECOND = 1000;

  private VersionAndUploadIds() {}

  /**
   * Returns a number greater than all earlier ones. It tracks the clock, so that a catalog restored
   * from a backup does not reissue ids that clients still hold.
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
