package io.onefold.systemtest.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Runs the system's commands. */
final class Shell {
  private Shell() {}

  /** Runs a command to its end, and throws what it printed unless it succeeds. */
  static void run(String... command) {
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.waitFor() != 0) {
        throw new IOException(String.join(" ", command) + ": " + output.strip());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }
}
