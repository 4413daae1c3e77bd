package io.onefold.coordinator.daemon;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.range.WorkerRequest;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * Works on the ranges that the singleton hands to this process, one at a time, each on a thread of
 * its own. Thread-safe.
 */
public final class RangeWorker implements AutoCloseable {
  private final ClusterContext context;

  /** Has one thread at work, and those that finish the last step of an abandoned range. */
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("range"));

  private @Nullable RunningRangeTask current;

  public RangeWorker(ClusterContext context) {
    this.context = context;
  }

  /**
   * Blocks for up to a second. Throws the assignment's failure, or a refusal if the worker does not
   * have it.
   */
  public Object handle(WorkerRequest<?> request) {
    if (request instanceof WorkerRequest.Poll poll) {
      return executionFor(poll).poll(poll);
    }
    abandon(((WorkerRequest.Abandon) request).id());
    return Done.DONE;
  }

  private synchronized RunningRangeTask executionFor(WorkerRequest.Poll poll) {
    if (current != null && current.id() == poll.id()) {
      return current;
    } else if (poll.start().isEmpty()) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "the coordinator no longer has this range");
    }
    abandonCurrent();
    RunningRangeTask execution =
        new RunningRangeTask(context, poll.id(), poll.start().get(), poll.limit());
    threads.execute(execution);
    current = execution;
    return execution;
  }

  private synchronized void abandon(long id) {
    if (current != null && current.id() == id) {
      abandonCurrent();
    }
  }

  /** Ends the current range, if any, at its next step. Later polls for it are refused. */
  public synchronized void abandonCurrent() {
    if (current != null) {
      current.abandon();
      current = null;
    }
  }

  @Override
  public synchronized void close() {
    abandonCurrent();
    threads.shutdownNow();
  }
}
