package io.onefold.coordinator.daemon;

import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.reach.Links;
import io.onefold.core.admin.RunRequest;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The thread that starts scheduled runs, and does or resumes whichever run the journal shows. */
public final class Driver implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(Driver.class);
  private static final Duration PERIOD = Duration.ofSeconds(1);

  /** A run that is broken off this often, as by a catalog without a majority, has failed. */
  private static final int ATTEMPTS = 10;

  private final Links links;
  private final Releaser releaser;
  private final Desk desk;
  private final Optional<Duration> every;
  private long idleSinceNanos = System.nanoTime();
  private int attempts;

  /** {@code every} is the rest between one run and the next scheduled one. */
  public Driver(Links links, Releaser releaser, Desk desk, Optional<Duration> every) {
    this.links = links;
    this.releaser = releaser;
    this.desk = desk;
    this.every = every;
  }

  @Override
  public void run() {
    while (!Thread.currentThread().isInterrupted()) {
      try {
        desk.await(state -> state.underWay().isPresent(), PERIOD)
            .ifPresentOrElse(this::carryOn, this::startIfDue);
      } catch (RuntimeException e) {
        LOG.debug("the daemon will try again", e);
        LockSupport.parkNanos(PERIOD.toNanos());
      }
    }
  }

  private void startIfDue() {
    boolean due =
        every.filter(rest -> System.nanoTime() - idleSinceNanos >= rest.toNanos()).isPresent();
    if (due
        && !desk.state().status().paused()
        && !links.directory().topology().cluster().deletesHeld()) {
      desk.ask(new CoordinatorRequest.StartRun(RunRequest.DEFAULT, true));
    }
  }

  private void carryOn(DaemonState state) {
    Attempt attempt = new Attempt(links, releaser, desk, state);
    try {
      attempt.complete();
    } catch (RuntimeException e) {
      Refusal refusal = Refusal.from(e);
      boolean passing =
          refusal.reason() == Reason.UNAVAILABLE || refusal.reason() == Reason.OVERLOADED;
      if (Thread.currentThread().isInterrupted() || (passing && ++attempts < ATTEMPTS)) {
        throw refusal;
      }
      LOG.error("a run has failed: {}", refusal.getMessage(), refusal.getCause());
      attempt.fail(refusal.getMessage());
    }
    attempts = 0;
    idleSinceNanos = System.nanoTime();
  }
}
