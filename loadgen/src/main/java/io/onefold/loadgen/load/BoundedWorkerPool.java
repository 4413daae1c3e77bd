package io.onefold.loadgen.load;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Works on things with several threads, holding few of them at once. */
final class BoundedWorkerPool {
  private BoundedWorkerPool() {}

  /** Returns when all is done. The first failure ends the work, and is thrown. */
  static <T> void run(int threads, Consumer<Consumer<T>> source, Consumer<T> work) {
    int most = 2 * threads;
    Semaphore room = new Semaphore(most);
    AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
    ExecutorService pool = Threads.pool("load", threads, most);
    try {
      source.accept(
          thing -> {
            rethrow(failure.get());
            room.acquireUninterruptibly();
            pool.execute(
                () -> {
                  try {
                    if (failure.get() == null) {
                      work.accept(thing);
                    }
                  } catch (RuntimeException | Error e) {
                    failure.compareAndSet(
                        null, e instanceof RuntimeException own ? own : Refusal.from(e));
                  } finally {
                    room.release();
                  }
                });
          });
    } finally {
      room.acquireUninterruptibly(most);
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
