package io.onefold.core.rpc;

import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * Thrown when a request fails; {@link RefusalReason} says why. The message is one line for a
 * person, and names the cause.
 */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final RefusalReason reason;

  public Refusal(RefusalReason reason, String message) {
    super(message, null, true, false);
    this.reason = reason;
  }

  public Refusal(RefusalReason reason, String message, Throwable cause) {
    super(message, cause);
    this.reason = reason;
  }

  /** The refusal behind a failed future, or any other failure as a refusal. */
  public static Refusal from(Throwable failure) {
    Throwable cause = failure.getCause();
    if (failure instanceof Refusal refusal) {
      return refusal;
    } else if (cause != null
        && (failure instanceof CompletionException || failure instanceof ExecutionException)) {
      return from(cause);
    } else if (failure instanceof TimeoutException) {
      return new Refusal(RefusalReason.UNAVAILABLE, "no answer in time", failure);
    } else if (failure instanceof RejectedExecutionException) {
      return new Refusal(RefusalReason.UNAVAILABLE, "the process is stopping or too busy", failure);
    }
    return new Refusal(RefusalReason.INTERNAL, failure.toString(), failure);
  }

  /** Restores the thread's interrupt, and gives the refusal with which its work ends. */
  public static Refusal interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new Refusal(RefusalReason.UNAVAILABLE, "the process is stopping", cause);
  }

  /** Waits for a future, and throws its failure as a refusal. */
  public static <T> T join(Future<T> future) {
    try {
      return future.get();
    } catch (ExecutionException e) {
      throw from(e);
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  public RefusalReason reason() {
    return reason;
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }
}
