package io.onefold.cli.output;

import io.onefold.core.concurrent.Threads;
import io.onefold.loadgen.dataset.ProgressCounter;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Keeps a terminal's line of progress up to date while the caller works. */
public final class ProgressLine implements AutoCloseable {
  private static final long REDRAW_MILLIS = 250;

  private final Terminal terminal;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("progress"));
  private final Future<?> ticks;
  private Supplier<String> line = () -> "";

  public ProgressLine(Terminal terminal) {
    this.terminal = terminal;
    ticks =
        timer.scheduleWithFixedDelay(
            this::draw, REDRAW_MILLIS, REDRAW_MILLIS, TimeUnit.MILLISECONDS);
  }

  public synchronized void show(Supplier<String> newLine) {
    line = newLine;
  }

  /** Shows what is being done, and how many objects and bytes it has come to. */
  public ProgressCounter count(String doing) {
    ProgressCounter progress = new ProgressCounter();
    show(() -> doing + ": " + amount(progress));
    return progress;
  }

  /** The same, for work whose total is known. */
  public ProgressCounter count(String doing, long totalObjects) {
    ProgressCounter progress = new ProgressCounter();
    show(
        () ->
            doing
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

  /** Prints while the line of progress is out of the way. */
  public synchronized void aside(Consumer<Terminal> printing) {
    terminal.progress("");
    printing.accept(terminal);
  }

  @Override
  public synchronized void close() {
    ticks.cancel(false);
    timer.shutdown();
    line = () -> "";
    draw();
  }

  private synchronized void draw() {
    terminal.progress(line.get());
  }
}
