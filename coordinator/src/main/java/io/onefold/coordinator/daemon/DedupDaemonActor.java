package io.onefold.coordinator.daemon;

import akka.actor.typed.SupervisorStrategy;
import akka.persistence.typed.PersistenceId;
import akka.persistence.typed.RecoveryCompleted;
import akka.persistence.typed.javadsl.CommandHandler;
import akka.persistence.typed.javadsl.Effect;
import akka.persistence.typed.javadsl.EventHandler;
import akka.persistence.typed.javadsl.EventSourcedBehavior;
import akka.persistence.typed.javadsl.SignalHandler;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.WorkState;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.Request;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The event-sourced actor that owns dedup runs and checkpoints. It validates each request and
 * journals the resulting event.
 *
 * <p>It never blocks: the {@link RunSchedulingLoop} thread does the work. It acknowledges a change
 * only once the event is durable. If the journal fails, it restarts with backoff and replays.
 */
public final class DedupDaemonActor
    extends EventSourcedBehavior<Call, DaemonJournalEvent, DurableDaemonState> {
  private static final int EVENTS_PER_SNAPSHOT = 64;

  private final Clock clock;
  private final Consumer<DurableDaemonState> listener;

  /** {@code listener} receives each state once it is durable. */
  public DedupDaemonActor(Clock clock, Consumer<DurableDaemonState> listener) {
    super(
        PersistenceId.ofUniqueId("daemon"),
        SupervisorStrategy.restartWithBackoff(Duration.ofMillis(200), Duration.ofSeconds(2), 0.2));
    this.clock = clock;
    this.listener = listener;
  }

  @Override
  public DurableDaemonState emptyState() {
    return DurableDaemonState.INITIAL;
  }

  @Override
  public CommandHandler<Call, DaemonJournalEvent, DurableDaemonState> commandHandler() {
    return this::handle;
  }

  @Override
  public EventHandler<DurableDaemonState, DaemonJournalEvent> eventHandler() {
    return DurableDaemonState::after;
  }

  @Override
  public SignalHandler<DurableDaemonState> signalHandler() {
    return newSignalHandlerBuilder()
        .onSignal(RecoveryCompleted.instance(), state -> listener.accept(state))
        .build();
  }

  @Override
  public boolean shouldSnapshot(DurableDaemonState state, DaemonJournalEvent event, long number) {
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

  private Effect<DaemonJournalEvent, DurableDaemonState> handle(
      DurableDaemonState state, Call call) {
    Request<?> request = call.request();
    if (request instanceof CoordinatorRequest.StartRun start) {
      return start(state, start, call);
    } else if (request instanceof CoordinatorRequest.RecordEvent recordEvent) {
      return persist(recordEvent.event(), call, DurableDaemonState::status);
    } else if (request instanceof CoordinatorRequest.Cancel && state.underWay().isPresent()) {
      return persist(
          new DaemonJournalEvent.Cancelled(state.underWay().get().id()),
          call,
          DurableDaemonState::status);
    }
    return Effect().reply(call.replyTo(), new ActorMessage.Answer(state.status()));
  }

  private Effect<DaemonJournalEvent, DurableDaemonState> start(
      DurableDaemonState state, CoordinatorRequest.StartRun start, Call call) {
    if (state.status().paused()) {
      return conflict(call, "the daemon is paused; resume it first");
    } else if (state.underWay().isPresent()) {
      return conflict(
          call, "run " + state.underWay().get().id() + " is under way; wait for it, or cancel it");
    }
    long id = state.latest().map(DedupRun::id).orElse(0L) + 1;
    DedupRun run =
        new DedupRun(
            id,
            start.request(),
            start.scheduled(),
            WorkState.RUNNING,
            clock.millis(),
            0,
            List.of(),
            Optional.empty());
    return persist(new DaemonJournalEvent.Started(run), call, after -> run);
  }

  private Effect<DaemonJournalEvent, DurableDaemonState> conflict(Call call, String message) {
    return Effect()
        .reply(call.replyTo(), new ActorMessage.Refused(RefusalReason.CONFLICT, message));
  }

  private Effect<DaemonJournalEvent, DurableDaemonState> persist(
      DaemonJournalEvent event, Call call, Function<DurableDaemonState, Object> answer) {
    return Effect()
        .persist(event)
        .thenRun(state -> listener.accept(state))
        .thenReply(call.replyTo(), after -> new ActorMessage.Answer(answer.apply(after)));
  }
}
