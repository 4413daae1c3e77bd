package io.onefold.oracle.replication;

import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.oracle.membership.PeerDiscovery;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.membership.PeerRequest;
import io.onefold.oracle.membership.PeerRequest.Kind;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionReplyProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.rpc.RpcFactory;
import org.apache.ratis.rpc.RpcType;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerRpc;
import org.apache.ratis.server.ServerFactory;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.leader.LogAppender;
import org.apache.ratis.thirdparty.com.google.protobuf.MessageLite;

/**
 * Carries Ratis's RPCs over the cluster's own connections, addressed by oracle id. Thread-safe. A
 * failed RPC throws {@link IOException}.
 *
 * <p>Ratis's gRPC transport binds an id to one address permanently, and delivers to whoever listens
 * there. A wiped oracle would answer for the one that it replaced, and so count twice.
 */
final class RaftTransport implements ServerFactory, RaftServerRpc {
  /** Ratis instantiates this by class name, and gets the transport from it. */
  public static final class CustomRpcType implements RpcType {
    @Override
    public String name() {
      return CustomRpcType.class.getName();
    }

    @Override
    public RpcFactory newFactory(Parameters parameters) {
      return parameters.getNonNull(name(), RaftTransport.class);
    }
  }

  private static final Duration RPC_TIMEOUT = Duration.ofSeconds(5);

  private final PeerDiscovery discovery;
  private final ProcessAddress self;
  private final RaftLogCrashSafety files;
  private final OracleCatchUpTracker lag;
  private final DurableAppendAcknowledger appends;

  RaftTransport(
      PeerDiscovery discovery,
      ProcessAddress self,
      RaftLogCrashSafety files,
      OracleCatchUpTracker lag,
      DurableAppendAcknowledger appends) {
    this.appends = appends;
    this.lag = lag;
    this.files = files;
    this.discovery = discovery;
    this.self = self;
  }

  Parameters asParameters() {
    Parameters parameters = new Parameters();
    parameters.put(getRpcType().name(), this, RaftTransport.class);
    return parameters;
  }

  /** Hands another oracle's message to Ratis, and returns the reply. */
  byte[] deliver(PeerRequest.Raft call, RaftServer server) throws IOException {
    byte[] message = call.message();
    MessageLite reply =
        switch (call.kind()) {
          case VOTE -> server.requestVote(RequestVoteRequestProto.parseFrom(message));
          case APPEND -> appends.append(server, AppendEntriesRequestProto.parseFrom(message));
          case INSTALL -> install(server, InstallSnapshotRequestProto.parseFrom(message));
          case ELECT ->
              server.startLeaderElection(StartLeaderElectionRequestProto.parseFrom(message));
        };
    if (call.kind() == Kind.VOTE) {
      files.syncVote();
    }
    return reply.toByteArray();
  }

  /**
   * Synchronized, because each request rewrites the configuration file, and several may be waiting
   * after a pause.
   */
  private synchronized MessageLite install(RaftServer server, InstallSnapshotRequestProto request)
      throws IOException {
    InstallSnapshotReplyProto reply = server.installSnapshot(request);
    if (reply.getResult() != InstallSnapshotResult.NOT_LEADER) {
      lag.dumpOffered();
    }
    return reply;
  }

  /** Clears the reply's shutdown flag, so that a removed member waits to be added again. */
  @Override
  public RequestVoteReplyProto requestVote(RequestVoteRequestProto request) throws IOException {
    if (!request.getPreVote()) {
      files.syncVote();
    }
    byte[] reply = send(Kind.VOTE, request.getServerRequest(), request);
    return RequestVoteReplyProto.parseFrom(reply).toBuilder().setShouldShutdown(false).build();
  }

  @Override
  public AppendEntriesReplyProto appendEntries(AppendEntriesRequestProto request)
      throws IOException {
    return AppendEntriesReplyProto.parseFrom(
        send(Kind.APPEND, request.getServerRequest(), request));
  }

  @Override
  public InstallSnapshotReplyProto installSnapshot(InstallSnapshotRequestProto request)
      throws IOException {
    return InstallSnapshotReplyProto.parseFrom(
        send(Kind.INSTALL, request.getServerRequest(), request));
  }

  @Override
  public StartLeaderElectionReplyProto startLeaderElection(StartLeaderElectionRequestProto request)
      throws IOException {
    return StartLeaderElectionReplyProto.parseFrom(
        send(Kind.ELECT, request.getServerRequest(), request));
  }

  private byte[] send(Kind kind, RaftRpcRequestProto header, MessageLite message)
      throws IOException {
    PeerId to = PeerId.parse(header.getReplyId().toStringUtf8());
    try {
      PeerRequest.Raft call = new PeerRequest.Raft(to, kind, message.toByteArray());
      return discovery.call(discovery.addressOf(to), call, RPC_TIMEOUT);
    } catch (Refusal refusal) {
      throw new IOException(refusal.getMessage(), refusal);
    }
  }

  @Override
  public LogAppender newLogAppender(
      RaftServer.Division server, LeaderState leader, FollowerInfo follower) {
    return new FollowerAppender(server, leader, follower);
  }

  @Override
  public RaftServerRpc newRaftServerRpc(RaftServer server) {
    return this;
  }

  @Override
  public RpcType getRpcType() {
    return new CustomRpcType();
  }

  @Override
  public InetSocketAddress getInetSocketAddress() {
    return InetSocketAddress.createUnresolved(self.host(), self.raftPort());
  }

  // The oracle owns the listener and the connections, which outlive each Ratis server.

  @Override
  public void start() {}

  @Override
  public void addRaftPeers(Collection<RaftPeer> peers) {}

  @Override
  public void handleException(RaftPeerId peer, Exception failure, boolean reconnect) {}

  @Override
  public void close() {}
}
