package io.onefold.cli.admin;

import io.onefold.admin.json.JobJson;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.WorkState;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Starts a job and follows it to its end, also while the coordinator or the process that is asked
 * restarts. Not thread-safe. It throws a refusal if the job cannot start, or the cluster stays away
 * for too long.
 */
final class RemoteJobRunner {
  /** Longer than it takes to restart a process, or to start the coordinator in another. */
  private static final Duration OUTAGE_TIMEOUT = Duration.ofSeconds(90);

  private static final int MAX_STARTS = 3;
  private static final long MIN_POLL_MILLIS = 5;
  private static final long MAX_POLL_MILLIS = 500;

  private final AdminClientFlags admin;
  private final Terminal terminal;
  private final String activity;
  private final long startedAtNanos = System.nanoTime();

  RemoteJobRunner(AdminClientFlags admin, Terminal terminal, String activity) {
    this.admin = admin;
    this.terminal = terminal;
    this.activity = activity;
  }

  /**
   * Returns the job once it is over. One that a cluster of format 1 has forgotten is started again.
   */
  AdminResponse run(String path) {
    try {
      for (int start = 0; start < MAX_STARTS; start++) {
        Optional<AdminResponse> ended = start(path).flatMap(this::follow);
        if (ended.isPresent()) {
          return ended.get();
        }
      }
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "the coordinator stopped " + MAX_STARTS + " times during this job");
    } finally {
      terminal.progress("");
    }
  }

  /**
   * Starts the job. After a conflict or an outage it asks again with {@code ?wait=true}, so that
   * the server decides whether to wait. Returns empty if the server restarted during that wait.
   */
  private Optional<AdminResponse> start(String path) {
    RefusalReason obstacle;
    try {
      return Optional.of(admin.client().send("POST", path, Map.of()));
    } catch (Refusal refusal) {
      obstacle = refusal.reason();
      if (obstacle != RefusalReason.CONFLICT && obstacle != RefusalReason.UNAVAILABLE) {
        throw refusal;
      }
    }
    try {
      return Optional.of(admin.waiter().startAndWait(path, Map.of(), () -> line("")));
    } catch (Refusal refusal) {
      if (obstacle != RefusalReason.CONFLICT || refusal.reason() != RefusalReason.UNAVAILABLE) {
        throw refusal;
      }
      getAfterOutage("/jobs");
      return Optional.empty();
    }
  }

  /** Returns empty if the cluster has forgotten the job. */
  private Optional<AdminResponse> follow(AdminResponse started) {
    AdminResponse latest = started;
    JobJson job = latest.as(JobJson.class);
    while (!job.state().isOver()) {
      String progress = JobFormatter.progress(job);
      terminal.progress(
          line(
              (progress.isEmpty() ? "" : ", " + progress)
                  + (job.state() == WorkState.PAUSED ? ", paused" : "")));
      pause();
      try {
        latest = getAfterOutage("/jobs/" + job.id());
      } catch (Refusal refusal) {
        if (refusal.reason() == RefusalReason.MISSING) {
          return Optional.empty();
        }
        throw new Refusal(
            refusal.reason(),
            "lost sight of job " + job.id() + ": " + refusal.getMessage(),
            refusal);
      }
      job = latest.as(JobJson.class);
    }
    return Optional.of(latest);
  }

  private AdminResponse getAfterOutage(String path) {
    long deadline = System.nanoTime() + OUTAGE_TIMEOUT.toNanos();
    while (true) {
      try {
        return admin.client().get(path);
      } catch (Refusal refusal) {
        if (refusal.reason() != RefusalReason.UNAVAILABLE || System.nanoTime() - deadline > 0) {
          throw refusal;
        }
      }
      terminal.progress(line(", waiting for the cluster"));
      pause();
    }
  }

  private String line(String detail) {
    return activity + ", " + UnitFormatter.seconds(elapsedMillis() / 1000.0) + detail;
  }

  /** Sleeps for a tenth of the time waited so far, within the poll interval's bounds. */
  private void pause() {
    Threads.pause(
        Duration.ofMillis(
            Math.max(MIN_POLL_MILLIS, Math.min(MAX_POLL_MILLIS, elapsedMillis() / 10))));
  }

  private long elapsedMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startedAtNanos);
  }
}
