package io.onefold.oracle.replication;

import java.io.IOException;
import java.util.Comparator;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.rpc.CallId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.leader.LogAppenderBase;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.RaftLogIOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Replicates the leader's log to one follower, on its own thread. It keeps one RPC in flight,
 * batches the entries that arrive meanwhile, and retries failed RPCs. If the follower needs entries
 * that were purged, it is told to fetch a dump, which Ratis's own appender for blocking transports
 * cannot do.
 */
final class FollowerAppender extends LogAppenderBase {
  private static final Logger LOG = LoggerFactory.getLogger(FollowerAppender.class);
  private static final long RETRY_MILLIS = 100;

  FollowerAppender(RaftServer.Division server, LeaderState leader, FollowerInfo follower) {
    super(server, leader, follower);
  }

  @Override
  public void run() throws InterruptedException, IOException {
    // Ratis makes a new member a voter only after this call. send() decides if it needs a dump.
    getFollower().setAttemptedToInstallSnapshot();
    boolean reachable = true;
    while (isRunning()) {
      if (!shouldSendAppendEntries()) {
        getEventAwaitForSignal().await(getHeartbeatWaitTimeMs(), TimeUnit.MILLISECONDS);
        continue;
      }
      try {
        send();
        if (!reachable) {
          LOG.info("oracle {} answers again", getFollowerId());
        }
        reachable = true;
      } catch (RaftLogIOException e) {
        throw e;
      } catch (IOException e) {
        if (reachable && isRunning()) {
          LOG.warn("oracle {} does not answer: {}", getFollowerId(), e.getMessage());
        }
        reachable = false;
        Thread.sleep(RETRY_MILLIS);
      }
    }
  }

  private void send() throws IOException, InterruptedException {
    resetHeartbeatTrigger();
    long next = getFollower().getNextIndex();
    boolean inLog = next >= getRaftLog().getStartIndex();
    if (inLog && (next == RaftLog.LEAST_VALID_LOG_INDEX || getPrevious(next) != null)) {
      append();
    } else {
      offerDump();
    }
  }

  private void append() throws IOException {
    FollowerInfo follower = getFollower();
    AppendEntriesRequestProto request = newAppendEntriesRequest(CallId.getAndIncrement(), false);
    if (request == null) {
      return;
    }
    int count = request.getEntriesCount();
    follower.updateLastRpcSendTime(count == 0);
    AppendEntriesReplyProto reply = getServerRpc().appendEntries(request);
    follower.updateLastRpcResponseTime();
    getLeaderState().onFollowerCommitIndex(follower, reply.getFollowerCommit());
    switch (reply.getResult()) {
      case SUCCESS -> {
        if (count > 0) {
          long last = request.getEntries(count - 1).getIndex();
          follower.updateMatchIndex(last);
          follower.setNextIndex(last + 1);
          getLeaderState().onFollowerSuccessAppendEntries(follower);
        }
      }
      case INCONSISTENCY -> follower.setNextIndex(reply.getNextIndex());
      case NOT_LEADER, UNRECOGNIZED -> rejected(reply.getTerm());
    }
  }

  /**
   * Tells the follower to fetch a dump that covers the log's first entry, so that appends can
   * resume after it.
   */
  private void offerDump() throws IOException, InterruptedException {
    FollowerInfo follower = getFollower();
    TermIndex needed =
        TermIndex.valueOf(getServer().getInfo().getCurrentTerm(), getRaftLog().getStartIndex() + 1);
    follower.updateLastRpcSendTime(false);
    InstallSnapshotReplyProto reply =
        getServerRpc().installSnapshot(newInstallSnapshotNotificationRequest(needed));
    follower.updateLastRpcResponseTime();
    switch (reply.getResult()) {
      case SNAPSHOT_INSTALLED, ALREADY_INSTALLED -> {
        follower.setSnapshotIndex(reply.getSnapshotIndex());
        getLeaderState().onFollowerCommitIndex(follower, reply.getSnapshotIndex());
        getLeaderState().onFollowerSuccessAppendEntries(follower);
      }
      case NOT_LEADER -> rejected(reply.getTerm());
      default -> Thread.sleep(RETRY_MILLIS);
    }
  }

  private void rejected(long term) throws IOException {
    onFollowerTerm(term);
    throw new IOException("it follows the leader of term " + term);
  }

  @Override
  public long getCallId() {
    return CallId.get();
  }

  @Override
  public Comparator<Long> getCallIdComparator() {
    return CallId.getComparator();
  }
}
