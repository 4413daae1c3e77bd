package io.onefold.cluster.actor;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.javadsl.AskPattern;
import io.onefold.core.codec.MessageId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.Request;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/** What Onefold's actors send each other: a request, and its answer or refusal. */
public sealed interface ActorMessage {
  /** A request, and the actor that receives the reply. */
  @MessageId(2043712)
  record Call(Request<?> request, ActorRef<Reply> replyTo) implements ActorMessage {
    /** Replies with the work's result, or with its failure. */
    public void answer(Supplier<?> work) {
      Reply reply;
      try {
        reply = new Answer(work.get());
      } catch (RuntimeException e) {
        reply = Refused.of(Refusal.from(e));
      }
      replyTo.tell(reply);
    }
  }

  /** The outcome of a call. */
  sealed interface Reply extends ActorMessage {}

  @MessageId(1126230)
  record Answer(Object value) implements Reply {}

  @MessageId(1667030)
  record Refused(RefusalReason reason, String message) implements Reply {
    public static Refused of(Refusal refusal) {
      if (refusal.reason() == RefusalReason.INTERNAL) {
        LoggerFactory.getLogger(ActorMessage.class).error("a request failed", refusal);
      }
      return new Refused(refusal.reason(), refusal.getMessage());
    }
  }

  /**
   * Sends a request to an actor. {@code sent} receives the call, so that the caller can resend it.
   */
  @SuppressWarnings("unchecked") // Handlers tie each answer to its request's R.
  static <R> CompletableFuture<R> ask(
      ActorSystem<?> system,
      ActorRef<Call> actor,
      Request<R> request,
      Duration timeout,
      Consumer<Call> sent) {
    CompletionStage<Reply> reply =
        AskPattern.ask(
            actor,
            replyTo -> {
              Call call = new Call(request, replyTo);
              sent.accept(call);
              return call;
            },
            timeout,
            system.scheduler());
    return reply
        .toCompletableFuture()
        .thenApply(
            outcome -> {
              if (outcome instanceof Refused refused) {
                throw new Refusal(refused.reason(), refused.message());
              }
              return (R) ((Answer) outcome).value();
            })
        .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS);
  }
}
