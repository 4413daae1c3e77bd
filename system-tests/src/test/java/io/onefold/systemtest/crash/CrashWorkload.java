package io.onefold.systemtest.crash;

import io.onefold.core.rpc.Refusal;
import java.io.UncheckedIOException;
import java.util.function.Supplier;

/** Helpers for the workload programs, which run in child processes until they are killed. */
final class CrashWorkload {
  static final String PREFIX = "event ";

  private CrashWorkload() {}

  /** Tells the test that something is about to be tried, or has been acknowledged. */
  static void report(String event, long number) {
    System.out.println(PREFIX.concat(event).concat(" ").concat(Long.toString(number)));
  }

  /** Opens a store. If a sync is made to fail meanwhile, it tries again, as an operator would. */
  static <T> T open(Supplier<T> store) {
    try {
      return store.get();
    } catch (Refusal | UncheckedIOException e) {
      failed(e);
      return store.get();
    }
  }

  /** Reports a failure, which the test accepts only if it has made a sync fail. */
  static void failed(RuntimeException failure) {
    failure.printStackTrace(System.out);
    report("failed", 0);
  }

  /** Repeats a step on a thread of its own. The process ends if the step throws. */
  static void repeat(Runnable step) {
    Thread thread =
        new Thread(
            () -> {
              while (true) {
                step.run();
              }
            });
    thread.setUncaughtExceptionHandler(
        (same, failure) -> {
          failure.printStackTrace(System.out);
          Runtime.getRuntime().halt(1);
        });
    thread.start();
  }
}
