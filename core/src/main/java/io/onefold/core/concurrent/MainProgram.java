package io.onefold.core.concurrent;

import java.io.IOException;

/**
 * The body of a {@code main} method that may open a database, and so must end with {@link
 * System#exit}. Once LevelDB's compaction thread has logged a message, a JVM whose {@code main}
 * only returns waits for that thread forever.
 */
public interface MainProgram {
  /** Returns the exit status. */
  int run() throws IOException, InterruptedException;

  /** Runs the program, and ends the JVM, also if the program throws. */
  static void runAndExit(MainProgram program) {
    int status = 1;
    try {
      status = program.run();
    } catch (IOException | InterruptedException | RuntimeException | Error e) {
      Thread thread = Thread.currentThread();
      thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
    } finally {
      System.exit(status);
    }
  }
}
