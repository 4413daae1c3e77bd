package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Waits for a run or job, and shows its progress on the terminal. Failures are thrown as {@link
 * Refusal}.
 */
record JobProgressWaiter(AdminClient api, Terminal terminal) {
  private static final Duration REDRAW_INTERVAL = Duration.ofMillis(500);

  /**
   * Starts a run or job and waits until it ends. Meanwhile, an interactive terminal shows the line
   * that {@code progress} returns.
   */
  AdminResponse startAndWait(String path, Map<String, ?> body, Supplier<String> progress) {
    CompletableFuture<AdminResponse> outcome =
        CompletableFuture.supplyAsync(
            () -> api.startAndWait(path, body),
            work -> Threads.named("wait").newThread(work).start());
    try {
      while (terminal.interactive() && !endsBeforeRedraw(outcome)) {
        try {
          terminal.progress(progress.get());
        } catch (Refusal refusal) {
          terminal.progress("waiting for the cluster");
        }
      }
      return Refusal.join(outcome);
    } finally {
      terminal.progress("");
    }
  }

  private static boolean endsBeforeRedraw(CompletableFuture<AdminResponse> outcome) {
    return Refusal.join(
        outcome
            .handle((response, failure) -> true)
            .completeOnTimeout(false, REDRAW_INTERVAL.toMillis(), TimeUnit.MILLISECONDS));
  }
}
