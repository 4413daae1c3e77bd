package io.onefold.loadgen.load;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Processes a stream of tasks on several threads. The source blocks while two tasks per thread are
 * outstanding, which bounds memory.
 */
final class BoundedWorkerPool {
  private BoundedWorkerPool() {}

  /**
   * Returns when all tasks are done. The first failure skips the remaining tasks, and is rethrown.
   */
  static <T> void run(int threads, Consumer<Consumer<T>> source, Consumer<T> work) {
    int maxOutstanding = 2 * threads;
    Semaphore permits = new Semaphore(maxOutstanding);
    AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
    ExecutorService pool = Threads.pool("load", threads, maxOutstanding);
    try {
      source.accept(
          task -> {
            rethrow(failure.get());
            permits.acquireUninterruptibly();
            pool.execute(
                () -> {
                  try {
                    if (failure.get() == null) {
                      work.accept(task);
                    }
                  } catch (RuntimeException | Error e) {
                    failure.compareAndSet(
                        null,
                        e instanceof RuntimeException unchecked ? unchecked : Refusal.from(e));
                  } finally {
                    permits.release();
                  }
                });
          });
    } finally {
      permits.acquireUninterruptibly(maxOutstanding);
      pool.shutdown();
    }
    rethrow(failure.get());
  }

  private static void rethrow(@Nullable RuntimeException failure) {
    if (failure != null) {
      throw failure;
    }
  }
}
