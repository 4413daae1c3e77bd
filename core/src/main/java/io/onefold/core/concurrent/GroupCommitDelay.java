package io.onefold.core.concurrent;

import java.util.function.IntSupplier;

/**
 * Lets a group commit grow without a timer. On a busy machine an fsync costs more in CPU than in
 * waiting, and the writers that could share it are queued for a core. So the group's leader yields
 * to them while more keep arriving, up to a time limit. On an idle machine that takes no time.
 */
public final class GroupCommitDelay {
  private static final long MAX_DELAY_NANOS = 2_000_000;

  private GroupCommitDelay() {}

  /** Returns once the number that are waiting has stopped growing. */
  @SuppressWarnings("ThreadPriorityCheck") // Only the size of a group depends on the scheduler.
  public static void await(IntSupplier waiting) {
    long start = System.nanoTime();
    int before;
    int now = waiting.getAsInt();
    do {
      before = now;
      Thread.yield();
      now = waiting.getAsInt();
    } while (now > before && System.nanoTime() - start < MAX_DELAY_NANOS);
  }
}
