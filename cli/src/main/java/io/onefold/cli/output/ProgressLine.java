package io.onefold.cli.output;

import io.onefold.core.concurrent.Threads;
import io.onefold.loadgen.dataset.ProgressCounter;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Redraws the terminal's progress line from a timer thread until it is closed. Thread-safe. */
public final class ProgressLine implements AutoCloseable {
  private static final long REDRAW_MILLIS = 250;

  private final Terminal terminal;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("progress"));
  private final Future<?> redrawTask;
  private Supplier<String> line = () -> "";

  public ProgressLine(Terminal terminal) {
    this.terminal = terminal;
    redrawTask =
        timer.scheduleWithFixedDelay(
            this::draw, REDRAW_MILLIS, REDRAW_MILLIS, TimeUnit.MILLISECONDS);
  }

  public synchronized void show(Supplier<String> newLine) {
    line = newLine;
  }

  /** Shows an activity with its count of objects and bytes, and returns the counter to update. */
  public ProgressCounter count(String activity) {
    ProgressCounter progress = new ProgressCounter();
    show(() -> activity + ": " + amount(progress));
    return progress;
  }

  /** As above, with the percentage of a known total. */
  public ProgressCounter count(String activity, long totalObjects) {
    ProgressCounter progress = new ProgressCounter();
    show(
        () ->
            activity
                + ": "
                + amount(progress)
                + ", "
                + UnitFormatter.percent(progress.objects(), totalObjects));
    return progress;
  }

  public static String amount(ProgressCounter progress) {
    return UnitFormatter.count(progress.objects(), "object")
        + ", "
        + UnitFormatter.bytes(progress.bytes());
  }

  /** Clears the progress line, and prints before it can be redrawn. */
  public synchronized void printAbove(Consumer<Terminal> printing) {
    terminal.progress("");
    printing.accept(terminal);
  }

  @Override
  public synchronized void close() {
    redrawTask.cancel(false);
    timer.shutdown();
    line = () -> "";
    draw();
  }

  private synchronized void draw() {
    terminal.progress(line.get());
  }
}
