package io.onefold.oracle.replication;

import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto.AppendResult;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.util.ProtoUtils;

/**
 * Hands a leader's entries to Ratis, and lets an acknowledgement out only if they are synced in the
 * leader's term. Otherwise it throws, and the leader sends them again. Safe for any thread.
 *
 * <p>Ratis 3.3.0 alone also acknowledges in these cases:
 *
 * <ul>
 *   <li>A batch starts at the same index as one that is still being written. Ratis takes it for
 *       that batch and drops it, though a batch that is sent again after a timeout may be longer.
 *   <li>The entries are in the log's cache but not synced yet, as those of a former leader can be.
 *   <li>The oracle has voted in a later term since the batch arrived, perhaps by a log without it.
 *   <li>The leader's term could not be stored when it was first seen.
 * </ul>
 */
final class DurableAppendAcknowledger {
  /** Bounds the threads that wait behind a disk that hangs. */
  private static final Duration MAX_WAIT = Duration.ofSeconds(2);

  private final Semaphore oneAtATime = new Semaphore(1, true);
  private final OracleCatchUpTracker lag;
  private final Consumer<Throwable> onDiskFailure;

  DurableAppendAcknowledger(OracleCatchUpTracker lag, Consumer<Throwable> onDiskFailure) {
    this.lag = lag;
    this.onDiskFailure = onDiskFailure;
  }

  AppendEntriesReplyProto append(RaftServer server, AppendEntriesRequestProto request)
      throws IOException {
    acquire();
    try {
      AppendEntriesReplyProto reply = server.appendEntries(request);
      if (reply.getResult() == AppendResult.SUCCESS && request.getEntriesCount() > 0) {
        requireStored(
            server.getDivision(
                ProtoUtils.toRaftGroupId(request.getServerRequest().getRaftGroupId())),
            request);
      }
      if (reply.getResult() != AppendResult.NOT_LEADER) {
        lag.leaderCommitted(request.getLeaderTerm(), request.getLeaderCommit());
      }
      return reply;
    } finally {
      oneAtATime.release();
    }
  }

  private void acquire() throws IOException {
    try {
      if (!oneAtATime.tryAcquire(MAX_WAIT.toNanos(), TimeUnit.NANOSECONDS)) {
        throw new IOException("it is still writing earlier entries");
      }
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  private void requireStored(RaftServer.Division division, AppendEntriesRequestProto request)
      throws IOException {
    RaftLog log = division.getRaftLog();
    long term = request.getLeaderTerm();
    long last = request.getEntries(request.getEntriesCount() - 1).getIndex();
    if (log.getFlushIndex() < last) {
      throw new IOException("it has not synced entry " + last + " yet");
    } else if (log.loadMetadata().getTerm() < term) {
      IOException failure = new IOException("it could not store term " + term);
      onDiskFailure.accept(failure);
      throw failure;
    } else if (division.getInfo().getCurrentTerm() != term) {
      throw new IOException("term " + term + " ended while it wrote the entries");
    }
  }
}
