package io.onefold.core.concurrent;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Combines calls that threads make at the same moment into one, so that they share a message, a
 * round trip or an fsync. Thread-safe.
 *
 * <p>The first caller opens a batch. It waits while the batch before it runs, but no longer than a
 * limit, so a batch that hangs holds up only its own members. It then closes the batch, and runs it
 * on its own thread. So a batch starts after all its members have called, and a caller that is
 * alone does not wait. All members get the batch's result, or its failure.
 */
public final class CallBatcher<T, R> {
  /** A batch's result, and the place of the caller's item among the batch's items. */
  public record Outcome<R>(R result, int index) {}

  private final class Batch {
    final List<T> items = new ArrayList<>();

    /** Opens when the batch before it has ended, or when it takes no more items. */
    final CountDownLatch due = new CountDownLatch(1);

    final CompletableFuture<R> result = new CompletableFuture<>();
  }

  private final int maxItems;
  private final Duration maxWait;
  private final BiPredicate<List<T>, T> fits;
  private final Function<List<T>, R> work;
  private final Waiter waiter;

  private @Nullable Batch open;

  /** The batch that started last, until it ends. */
  private @Nullable Batch running;

  /** An item joins the open batch if {@code fits} allows it, and opens a new one otherwise. */
  public CallBatcher(
      int maxItems,
      Duration maxWait,
      BiPredicate<List<T>, T> fits,
      Function<List<T>, R> work,
      Waiter waiter) {
    this.maxItems = maxItems;
    this.maxWait = maxWait;
    this.fits = fits;
    this.work = work;
    this.waiter = waiter;
  }

  /** An interrupt does not end the wait for the result, and stays set. */
  public Outcome<R> call(T item) {
    Batch batch;
    int index;
    synchronized (this) {
      batch = batchFor(item);
      index = batch.items.size();
      batch.items.add(item);
      if (batch.items.size() == maxItems) {
        close(batch);
      }
    }
    if (index == 0) {
      run(batch);
    }
    return new Outcome<>(waiter.join(batch.result), index);
  }

  private Batch batchFor(T item) {
    Batch batch = open;
    if (batch != null && fits.test(batch.items, item)) {
      return batch;
    } else if (batch != null) {
      close(batch);
    }
    batch = new Batch();
    open = batch;
    if (running == null) {
      batch.due.countDown();
    }
    return batch;
  }

  private void run(Batch batch) {
    waiter.await(batch.due, maxWait);
    // This caller's interrupt must not fail the work of the other members.
    boolean interrupted = Thread.interrupted();
    try {
      GroupCommitDelay.await(() -> size(batch));
      batch.result.complete(work.apply(start(batch)));
    } catch (RuntimeException | Error e) {
      batch.result.completeExceptionally(e);
    } finally {
      end(batch);
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private synchronized int size(Batch batch) {
    return batch.items.size();
  }

  private synchronized List<T> start(Batch batch) {
    close(batch);
    running = batch;
    return batch.items;
  }

  private synchronized void end(Batch batch) {
    close(batch);
    if (batch.equals(running)) {
      running = null;
      if (open != null) {
        open.due.countDown();
      }
    }
  }

  private void close(Batch batch) {
    batch.due.countDown();
    if (batch.equals(open)) {
      open = null;
    }
  }
}
