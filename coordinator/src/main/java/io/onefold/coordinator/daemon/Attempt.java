package io.onefold.coordinator.daemon;

import io.onefold.coordinator.move.Releaser;
import io.onefold.coordinator.reach.Links;
import io.onefold.coordinator.reach.Restores;
import io.onefold.coordinator.reach.Roster;
import io.onefold.coordinator.run.Mover;
import io.onefold.coordinator.run.Pace;
import io.onefold.coordinator.run.Pass;
import io.onefold.coordinator.run.PretendMover;
import io.onefold.coordinator.run.RealMover;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.Tally;
import io.onefold.core.admin.WorkState;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.Topology;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Bearings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;

/** One stretch of work on a run: from its start, or from the hint that the journal had reached. */
final class Attempt implements Pace {
  private static final Duration YOUNG = Duration.ofMinutes(5);
  private static final Duration FOR_NODES_TO_RETURN = Duration.ofSeconds(30);

  private final Links links;
  private final Releaser releaser;
  private final Desk desk;
  private final DaemonState start;
  private final Run run;
  private final long stage;
  private final Throttle throttle;
  private final long startedAtNanos = System.nanoTime();
  private final List<Run.Step> steps = new ArrayList<>();
  private final Map<NodeId, Long> horizons = new TreeMap<>();
  private final Map<NodeId, Long> baseline = new TreeMap<>();
  private final Map<NodeId, Long> deduplicated = new TreeMap<>();
  private Roster roster;
  private long notedAtNanos = startedAtNanos;

  Attempt(Links links, Releaser releaser, Desk desk, DaemonState start) {
    this.links = links;
    this.releaser = releaser;
    this.desk = desk;
    this.start = start;
    this.run = start.underWay().orElseThrow();
    this.stage = run.request().dryRun() ? (startedAtNanos | 1) & Long.MAX_VALUE : HintRequest.REAL;
    this.throttle = new Throttle(run.scheduled());
    this.roster = new Roster(links.nodes(), List.of());
    // What a dry run has pretended is lost with its daemon, so it starts over.
    if (start.course().isPresent() && stage == HintRequest.REAL) {
      steps.addAll(run.steps());
      horizons.putAll(start.course().get().horizons());
      baseline.putAll(start.course().get().baseline());
    }
  }

  void complete() {
    try {
      muster();
      Mover mover =
          stage == HintRequest.REAL
              ? new RealMover(links, roster, releaser)
              : new PretendMover(roster, stage, links.directory().topology());
      Pass pass = new Pass(roster, links.directory(), mover, this, stage);
      List<Hint> hints = run.request().hints();
      for (int index = Math.max(0, steps.size() - 1); index < hints.size(); index++) {
        if (index == steps.size()) {
          steps.add(new Run.Step(hints.get(index), Tally.ZERO));
          baseline.putAll(deduplicated);
        }
        note(WorkState.RUNNING);
        obey();
        pass.run(
            hints.get(index),
            start.checkpoints().getOrDefault(hints.get(index), Map.of()),
            horizons);
      }
      end(WorkState.DONE, Optional.empty());
    } catch (CancellationException e) {
      end(WorkState.CANCELLED, Optional.empty());
    }
  }

  void fail(String why) {
    end(WorkState.FAILED, Optional.of(why));
  }

  @Override
  public Limit limit() {
    return stage == HintRequest.REAL ? desk.state().status().limit() : Limit.NONE;
  }

  @Override
  public void stepped(Tally step) {
    if (step.extentsMoved() > 0) {
      locate();
    }
    add(step);
    if (step.extentsMoved() > 0 || System.nanoTime() - notedAtNanos > TimeUnit.SECONDS.toNanos(1)) {
      note(WorkState.RUNNING);
    }
    throttle.spend(step);
    do {
      obey();
    } while (throttle.restsAMoment(limit()));
  }

  private void muster() {
    long deadline = System.nanoTime() + FOR_NODES_TO_RETURN.toNanos();
    Topology topology = links.directory().refresh();
    while (!topology.up().containsAll(horizons.keySet()) && System.nanoTime() - deadline < 0) {
      Threads.pause(Duration.ofMillis(500));
      topology = links.directory().refresh();
    }
    Restores.requireAccepted(topology);
    boolean resumed = !steps.isEmpty();
    roster =
        new Roster(
            links.nodes(),
            topology.select(node -> node.isUp() && (!resumed || horizons.containsKey(node.id()))));
    releaser.drain();
    Map<NodeId, Bearings> bearings = locate();
    if (bearings.isEmpty()) {
      throw new Refusal(Reason.UNAVAILABLE, "no storage node is up");
    }
    bearings.forEach((node, own) -> horizons.putIfAbsent(node, own.horizon()));
    if (resumed) {
      add(Tally.ZERO);
    }
  }

  private Map<NodeId, Bearings> locate() {
    long age = run.scheduled() ? YOUNG.toMillis() : 0;
    Map<NodeId, Bearings> bearings =
        roster.ask(roster.present(), node -> new HintRequest.Locate(stage, age));
    bearings.forEach((node, own) -> deduplicated.put(node, own.deduplicatedBytes()));
    return bearings;
  }

  /** The nodes count what moves free, so that the figure holds through any restart. */
  private void add(Tally step) {
    Run.Step last = steps.remove(steps.size() - 1);
    Tally sum = last.tally().plus(step);
    long freed =
        deduplicated.entrySet().stream()
            .mapToLong(
                node -> node.getValue() - baseline.getOrDefault(node.getKey(), node.getValue()))
            .sum();
    steps.add(
        new Run.Step(
            last.hint(),
            new Tally(sum.hints(), sum.hintBytes(), sum.extentsMoved(), sum.bytesSent(), freed)));
  }

  /** Waits while the daemon is paused, and throws if the run is to end. */
  private void obey() {
    if (desk.state().status().paused() && !isCalledOff(desk.state())) {
      note(WorkState.PAUSED);
      Optional<DaemonState> released = Optional.empty();
      while (released.isEmpty()) {
        released =
            desk.await(
                state -> !state.status().paused() || isCalledOff(state), Duration.ofMinutes(1));
      }
      note(WorkState.RUNNING);
      throttle.forgetPause();
    }
    if (isCalledOff(desk.state())) {
      throw new CancellationException();
    }
  }

  private boolean isCalledOff(DaemonState state) {
    return state.cancelled() == run.id()
        || state.underWay().filter(current -> current.id() == run.id()).isEmpty();
  }

  private void note(WorkState state) {
    horizons.keySet().retainAll(roster.present());
    desk.note(
        new Event.Progressed(
            report(state, Optional.empty()),
            new Course(new TreeMap<>(horizons), new TreeMap<>(baseline))));
    notedAtNanos = System.nanoTime();
  }

  private void end(WorkState state, Optional<String> error) {
    if (stage != HintRequest.REAL) {
      roster.ask(roster.present(), node -> new HintRequest.EndRehearsal(stage));
    }
    Map<Hint, Map<NodeId, Long>> checkpoints = new TreeMap<>();
    if (state == WorkState.DONE && stage == HintRequest.REAL) {
      steps.forEach(step -> checkpoints.put(step.hint(), checkpointsAfter(step)));
    }
    desk.note(new Event.Ended(report(state, error), checkpoints));
  }

  /** News that others had was not matched against an absent node, so all its data is news again. */
  private Map<NodeId, Long> checkpointsAfter(Run.Step step) {
    Map<NodeId, Long> checkpoints =
        new TreeMap<>(start.checkpoints().getOrDefault(step.hint(), Map.of()));
    if (step.tally().hints() > 0) {
      checkpoints.keySet().retainAll(roster.present());
    }
    roster
        .present()
        .forEach(node -> checkpoints.merge(node, horizons.getOrDefault(node, 0L), Math::max));
    return checkpoints;
  }

  private Run report(WorkState state, Optional<String> error) {
    long elapsed =
        run.elapsedMillis() + TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startedAtNanos);
    return new Run(
        run.id(),
        run.request(),
        run.scheduled(),
        state,
        run.startedAtMillis(),
        elapsed,
        List.copyOf(steps),
        error);
  }
}
