package io.onefold.coordinator;

import io.onefold.cluster.format.FormatUpgrade;
import io.onefold.coordinator.daemon.Desk;
import io.onefold.coordinator.daemon.Driver;
import io.onefold.coordinator.daemon.Event;
import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reclaim.Reclaimer;
import io.onefold.coordinator.reclaim.Sweeper;
import io.onefold.coordinator.repair.Acceptance;
import io.onefold.coordinator.repair.Evacuation;
import io.onefold.coordinator.repair.Scrub;
import io.onefold.core.admin.Findings;
import io.onefold.core.admin.Task;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.catalog.ClusterChange;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The threads that work for as long as this process is the coordinator. */
final class Crew implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Crew.class);

  /** A silent session ends at the fifth tick, so the fence trails by less than a minute. */
  private static final Duration TICK = Duration.ofSeconds(10);

  private static final Duration OFTEN = Duration.ofSeconds(1);
  private static final Duration SELDOM = Duration.ofSeconds(30);
  private static final Duration BEFORE_ANOTHER_SCRUB = Duration.ofHours(1);

  private final Links links;
  private final Schedule schedule;
  private final Desk desk;
  private final Sweeper sweeper;
  private final Reclaimer reclaimer;
  private final Evacuation evacuation;
  private final FormatUpgrade upgrade;
  private final Jobs jobs;

  /** Bounded by the duties below, and by the limit on jobs. */
  private final ExecutorService threads =
      Executors.newCachedThreadPool(Threads.named("coordinator"));

  Crew(
      Links links,
      Schedule schedule,
      Desk desk,
      Runnable catalogCompaction,
      FormatUpgrade upgrade) {
    this.links = links;
    this.schedule = schedule;
    this.desk = desk;
    this.upgrade = upgrade;
    Releaser releaser = new Releaser(links);
    sweeper = new Sweeper(links);
    reclaimer = new Reclaimer(links, releaser, sweeper, schedule.grace(), catalogCompaction);
    evacuation = new Evacuation(links, releaser, sweeper, schedule.repairAfter());
    jobs = new Jobs(this::perform, threads, links.clock());
    threads.execute(new Driver(links, releaser, desk, schedule.dedupEvery()));
    repeat(TICK, () -> links.catalog().change(new ClusterChange.Advance(true)));
    repeat(OFTEN, reclaimer::release);
    repeat(SELDOM, reclaimer::tidy);
    repeat(OFTEN, evacuation::step);
    schedule.scrubEvery().ifPresent(every -> repeat(OFTEN, () -> scrubIfDue(every)));
  }

  Jobs jobs() {
    return jobs;
  }

  private Findings perform(Task task) {
    if (task instanceof Task.Drain drain) {
      return evacuation.drain(drain.node());
    } else if (task instanceof Task.Reclaim) {
      return reclaimer.reclaim();
    } else if (task instanceof Task.Upgrade) {
      return new Findings.Upgraded(upgrade.awaitRelabelled());
    } else if (task instanceof Task.Scrub) {
      Findings.Scrubbed findings = Scrub.run(links, sweeper);
      desk.note(new Event.Scrubbed(links.clock().millis()));
      return findings;
    }
    return Acceptance.run(links, schedule.repairAfter());
  }

  /** Only a scrub that ends well counts, so one that fails or loses its coordinator is repeated. */
  private void scrubIfDue(Duration every) {
    long last = desk.state().scrubbedAtMillis();
    long now = links.clock().millis();
    if (last == 0) {
      desk.note(new Event.Scrubbed(now));
    } else if (Math.abs(now - last) >= every.toMillis()) {
      jobs.start(new Task.Scrub());
      Threads.pause(Collections.min(List.of(every, BEFORE_ANOTHER_SCRUB)));
    }
  }

  private void repeat(Duration rest, Runnable duty) {
    threads.execute(
        () -> {
          while (!threads.isShutdown()) {
            try {
              Threads.pause(rest);
              duty.run();
            } catch (Refusal e) {
              LOG.atLevel(
                      e.reason() == Reason.INTERNAL
                          ? org.slf4j.event.Level.ERROR
                          : org.slf4j.event.Level.DEBUG)
                  .setCause(e)
                  .log("background work will be tried again");
            } catch (RuntimeException e) {
              LOG.error("background work has failed, and will be tried again", e);
            }
          }
        });
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
