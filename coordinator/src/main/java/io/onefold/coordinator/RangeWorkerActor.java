package io.onefold.coordinator;

import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.Behaviors;
import io.onefold.cluster.actor.ActorMessage;
import io.onefold.cluster.actor.ActorMessage.Call;
import io.onefold.coordinator.daemon.RangeWorker;
import io.onefold.coordinator.range.WorkerRequest;
import io.onefold.core.rpc.Refusal;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/**
 * The actor through which the singleton reaches this process's {@link RangeWorker}. It never
 * blocks.
 */
record RangeWorkerActor(RangeWorker rangeWorker, Executor threads) {
  /**
   * A process that has left the cluster refuses its own requests to nodes. Its range is abandoned,
   * so that it does not report those nodes as failed after it has rejoined.
   */
  Behavior<Call> behavior() {
    return Behaviors.receive(Call.class)
        .onMessage(Call.class, this::passToWorker)
        .onSignal(
            PostStop.class,
            signal -> {
              rangeWorker.abandonCurrent();
              return Behaviors.same();
            })
        .build();
  }

  /** A poll waits for the work, so it is answered on another thread. */
  private Behavior<Call> passToWorker(Call call) {
    try {
      threads.execute(
          () -> call.answer(() -> rangeWorker.handle((WorkerRequest<?>) call.request())));
    } catch (RejectedExecutionException e) {
      call.replyTo().tell(ActorMessage.Refused.of(Refusal.from(e)));
    }
    return Behaviors.same();
  }
}
