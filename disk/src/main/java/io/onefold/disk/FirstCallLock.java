package io.onefold.disk;

/**
 * Runs calls one at a time until one has returned, and from then on without a lock. Thread-safe.
 *
 * <p>leveldbjni looks up the fields of each kind of argument on its first use, and meanwhile keeps
 * a thread's local JNI reference in a global variable. Two first uses at once can crash the JVM.
 */
final class FirstCallLock {
  /** A call into leveldbjni. */
  interface Call<T, E extends Exception> {
    T run() throws E;
  }

  private volatile boolean hasReturned;

  <T, E extends Exception> T run(Call<T, E> call) throws E {
    if (!hasReturned) {
      synchronized (this) {
        if (!hasReturned) {
          T result = call.run();
          hasReturned = true;
          return result;
        }
      }
    }
    return call.run();
  }
}
