package io.onefold.oracle.client;

import io.onefold.core.concurrent.GroupCommitDelay;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRequest;
import io.onefold.oracle.store.LogCommand;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Sends a process's changes to the leader with one batch in flight. Changes that arrive during one
 * commit form the next batch.
 *
 * <p>Thread-safe. A dedicated thread sends, so interrupting one caller does not affect the others.
 * If a batch fails, all of its changes get that failure. A full queue refuses with OVERLOADED.
 */
public final class ChangeBatcher implements AutoCloseable {
  public static final int MAX_CHANGE_BYTES = 6 << 20;
  static final int MAX_WAITING = 16_384;

  private record PendingChange(byte[] change, long sinceNanos, CompletableFuture<byte[]> reply) {}

  private static final long MAX_WAITING_BYTES = 32 << 20;
  private static final int FULL_BATCH_BYTES = 1 << 20;
  private static final int FULL_BATCH_CHANGES = 1024;

  private final LeaderFailoverCaller leader;
  private final long nonce;
  private final Thread sender = Threads.named("catalog-changes").newThread(this::run);
  private final Deque<PendingChange> queue = new ArrayDeque<>();
  private long queuedBytes;
  private boolean closed;

  // Only the sender thread uses these two fields.
  private LogCommand.@Nullable Client clientId;
  private long sequence;

  private ChangeBatcher(LeaderFailoverCaller leader, long nonce) {
    this.leader = leader;
    this.nonce = nonce;
  }

  static ChangeBatcher start(LeaderFailoverCaller leader, long nonce) {
    ChangeBatcher batcher = new ChangeBatcher(leader, nonce);
    batcher.sender.start();
    return batcher;
  }

  /** Queues an encoded change. The future gives its encoded reply. */
  synchronized Future<byte[]> submit(byte[] change) {
    if (closed) {
      throw LeaderFailoverCaller.stopping();
    } else if (change.length > MAX_CHANGE_BYTES) {
      throw new Refusal(
          RefusalReason.INVALID,
          "a change of "
              + change.length
              + " bytes is over the catalog's limit of "
              + MAX_CHANGE_BYTES);
    } else if (queue.size() == MAX_WAITING || queuedBytes + change.length > MAX_WAITING_BYTES) {
      throw new Refusal(RefusalReason.OVERLOADED, "too many changes are waiting for the catalog");
    }
    PendingChange waiting = new PendingChange(change, System.nanoTime(), new CompletableFuture<>());
    queue.add(waiting);
    queuedBytes += change.length;
    notifyAll();
    return waiting.reply();
  }

  private void run() {
    for (List<PendingChange> batch = take(); !batch.isEmpty(); batch = take()) {
      try {
        List<byte[]> replies = send(batch);
        for (int i = 0; i < batch.size(); i++) {
          batch.get(i).reply().complete(replies.get(i));
        }
      } catch (RuntimeException | Error e) {
        batch.forEach(waiting -> waiting.reply().completeExceptionally(e));
      }
    }
  }

  /** Waits for the next batch. Returns an empty list once closed. */
  private List<PendingChange> take() {
    awaitChange();
    GroupCommitDelay.await(this::queued);
    return takeQueued();
  }

  private synchronized void awaitChange() {
    try {
      while (queue.isEmpty() && !closed) {
        wait();
      }
    } catch (InterruptedException e) {
      close();
    }
  }

  private synchronized int queued() {
    return queue.size();
  }

  private synchronized List<PendingChange> takeQueued() {
    List<PendingChange> batch = new ArrayList<>();
    int bytes = 0;
    while (!queue.isEmpty() && bytes < FULL_BATCH_BYTES && batch.size() < FULL_BATCH_CHANGES) {
      batch.add(queue.element());
      bytes += queue.remove().change().length;
    }
    queuedBytes -= bytes;
    return batch;
  }

  private List<byte[]> send(List<PendingChange> batch) {
    long since = batch.get(0).sinceNanos();
    if (clientId == null) {
      clientId = propose(since, new LogCommand.Enrol(nonce));
    }
    List<byte[]> changes = batch.stream().map(PendingChange::change).toList();
    Optional<List<byte[]>> replies =
        propose(since, new LogCommand.Batch(clientId, ++sequence, changes));
    if (replies.isEmpty()) {
      // An earlier attempt may have been applied, so this batch must not be retried.
      clientId = null;
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "the catalog no longer knew this process; try again");
    }
    return replies.get();
  }

  private <R> R propose(long sinceNanos, LogCommand<R> command) {
    OracleRequest.Propose call = new OracleRequest.Propose(command);
    return ReplyCodec.open(
        command,
        leader.call(
            sinceNanos, connection -> connection.call(call, OracleConnection.CALL_TIMEOUT)));
  }

  /** Refuses the changes that have not been sent. */
  @Override
  public synchronized void close() {
    closed = true;
    queue.forEach(
        waiting -> waiting.reply().completeExceptionally(LeaderFailoverCaller.stopping()));
    queue.clear();
    notifyAll();
  }
}
