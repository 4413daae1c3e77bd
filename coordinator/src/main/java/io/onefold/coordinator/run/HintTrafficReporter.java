package io.onefold.coordinator.run;

import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import java.util.concurrent.atomic.AtomicLong;

/** Adds to each step the bytes that a {@link HintTrafficMeter} has counted since the last one. */
public record HintTrafficReporter(ProgressAndPaceControl supervisor, AtomicLong hintBytes)
    implements ProgressAndPaceControl {
  @Override
  public MoveRateLimit limit() {
    return supervisor.limit();
  }

  @Override
  public void stepped(RunTotals step) {
    supervisor.stepped(step.plus(new RunTotals(0, hintBytes.getAndSet(0), 0, 0, 0)));
  }
}
