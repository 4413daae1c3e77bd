package io.onefold.coordinator.daemon;

import akka.actor.typed.SupervisorStrategy;
import akka.persistence.typed.PersistenceId;
import akka.persistence.typed.RecoveryCompleted;
import akka.persistence.typed.javadsl.CommandHandler;
import akka.persistence.typed.javadsl.Effect;
import akka.persistence.typed.javadsl.EventHandler;
import akka.persistence.typed.javadsl.EventSourcedBehavior;
import akka.persistence.typed.javadsl.SignalHandler;
import io.onefold.cluster.actor.Envelope;
import io.onefold.cluster.actor.Envelope.Call;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.WorkState;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Request;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Decides on requests, and journals the outcome. It never blocks: the {@link Driver} does the work.
 */
public final class Daemon extends EventSourcedBehavior<Call, Event, DaemonState> {
  private static final int EVENTS_PER_SNAPSHOT = 64;

  private final Clock clock;
  private final Consumer<DaemonState> watcher;

  /** The watcher is given each state that has become durable. */
  public Daemon(Clock clock, Consumer<DaemonState> watcher) {
    super(
        PersistenceId.ofUniqueId("daemon"),
        SupervisorStrategy.restartWithBackoff(Duration.ofMillis(200), Duration.ofSeconds(2), 0.2));
    this.clock = clock;
    this.watcher = watcher;
  }

  @Override
  public DaemonState emptyState() {
    return DaemonState.INITIAL;
  }

  @Override
  public CommandHandler<Call, Event, DaemonState> commandHandler() {
    return this::decide;
  }

  @Override
  public EventHandler<DaemonState, Event> eventHandler() {
    return DaemonState::after;
  }

  @Override
  public SignalHandler<DaemonState> signalHandler() {
    return newSignalHandlerBuilder()
        .onSignal(RecoveryCompleted.instance(), state -> watcher.accept(state))
        .build();
  }

  @Override
  public boolean shouldSnapshot(DaemonState state, Event event, long number) {
    return number % EVENTS_PER_SNAPSHOT == 0;
  }

  @Override
  public String journalPluginId() {
    return "onefold.journal";
  }

  @Override
  public String snapshotPluginId() {
    return "onefold.snapshots";
  }

  private Effect<Event, DaemonState> decide(DaemonState state, Call call) {
    Request<?> request = call.request();
    if (request instanceof CoordinatorRequest.StartRun start) {
      return start(state, start, call);
    } else if (request instanceof CoordinatorRequest.Note note) {
      return persist(note.event(), call, DaemonState::status);
    } else if (request instanceof CoordinatorRequest.Cancel && state.underWay().isPresent()) {
      return persist(new Event.Cancelled(state.underWay().get().id()), call, DaemonState::status);
    }
    return Effect().reply(call.replyTo(), new Envelope.Answer(state.status()));
  }

  private Effect<Event, DaemonState> start(
      DaemonState state, CoordinatorRequest.StartRun start, Call call) {
    if (state.status().paused()) {
      return conflict(call, "the daemon is paused; resume it first");
    } else if (state.underWay().isPresent()) {
      return conflict(
          call, "run " + state.underWay().get().id() + " is under way; wait for it, or cancel it");
    }
    long id = state.latest().map(Run::id).orElse(0L) + 1;
    Run run =
        new Run(
            id,
            start.request(),
            start.scheduled(),
            WorkState.RUNNING,
            clock.millis(),
            0,
            List.of(),
            Optional.empty());
    return persist(new Event.Started(run), call, after -> run);
  }

  private Effect<Event, DaemonState> conflict(Call call, String message) {
    return Effect().reply(call.replyTo(), new Envelope.Refused(Reason.CONFLICT, message));
  }

  private Effect<Event, DaemonState> persist(
      Event event, Call call, Function<DaemonState, Object> answer) {
    return Effect()
        .persist(event)
        .thenRun(state -> watcher.accept(state))
        .thenReply(call.replyTo(), after -> new Envelope.Answer(answer.apply(after)));
  }
}
