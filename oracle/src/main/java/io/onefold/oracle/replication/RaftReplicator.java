package io.onefold.oracle.replication;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.membership.PeerDiscovery;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.membership.PeerRequest;
import io.onefold.oracle.membership.RaftGroupIdentity;
import io.onefold.oracle.store.CatalogStore;
import io.onefold.oracle.store.DumpPage;
import io.onefold.oracle.store.LogPosition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.apache.ratis.io.CorruptedFileException;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.protocol.exceptions.ChecksumException;
import org.apache.ratis.rpc.CallId;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a Ratis server that replicates a {@link CatalogStore}. Thread-safe. It does not recover from
 * a {@link #fault}: the owner closes it, and starts a new one from disk.
 */
public final class RaftReplicator implements AutoCloseable {
  /** Reads another oracle's whole state, and returns the log position of that state. */
  public interface DumpSource {
    LogPosition dump(PeerId from, Consumer<DumpPage> pages);
  }

  public static final int MAX_ENTRY_BYTES = 8 << 20;

  private static final Logger LOG = LoggerFactory.getLogger(RaftReplicator.class);
  private static final Duration TRANSFER_TIMEOUT = Duration.ofSeconds(2);

  private final ClientId client = ClientId.randomId();
  private final ExecutorService trimmer = Threads.pool("catalog-trim", 1, 64);
  private final PeerId id;
  private final CatalogStore store;
  private final OracleCatchUpTracker lag;
  private final DumpInstaller installer;
  private final CatalogStateMachine machine;
  private final RaftTransport transport;
  private final RaftGroupId group;
  private final RaftServer server;
  private final RaftServer.Division division;
  private final UnstoredTermDetector elections;

  /** Starts Ratis in a folder that belongs to a group. The caller must still close the store. */
  public RaftReplicator(
      CatalogFolder folder,
      CatalogStore store,
      ProcessAddress self,
      PeerDiscovery discovery,
      DumpSource dumps) {
    RaftGroupIdentity membership = folder.membership().orElseThrow();
    this.store = store;
    id = folder.id();
    lag = new OracleCatchUpTracker(store::applied, System::nanoTime);
    installer = new DumpInstaller(folder.databases(), store, dumps);
    group = RaftGroupId.valueOf(new UUID(0, membership.group()));
    RaftLogCrashSafety files = new RaftLogCrashSafety(folder, group.getUuid());
    files.prepare(store.flushed().isLogged());
    machine = new CatalogStateMachine(store, installer, files);
    transport =
        new RaftTransport(
            discovery, self, files, lag, new DurableAppendAcknowledger(lag, machine::fail));
    // Ratis uses this list if it finds no configuration. A founder must not revert to a group of
    // one.
    boolean founding = membership.founder() && !store.flushed().isLogged();
    List<RaftPeer> founders = founding ? List.of(peer(folder.id(), self)) : List.of();
    try {
      server =
          RaftServer.newBuilder()
              .setServerId(RaftPeerId.valueOf(folder.id().toString()))
              .setGroup(RaftGroup.valueOf(group, founders))
              .setOption(RaftStorage.StartupOption.RECOVER)
              .setProperties(RatisSettings.properties(folder.log()))
              .setParameters(transport.asParameters())
              .setStateMachine(machine)
              .build();
      division = server.getDivision(group);
      elections = new UnstoredTermDetector(division);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    try {
      server.start();
      reconcileLogWithStore(folder);
    } catch (IOException | RuntimeException e) {
      close();
      Throwable cause = rootCause(e);
      if (cause instanceof Refusal refusal) {
        throw refusal;
      } else if (cause instanceof ChecksumException || cause instanceof CorruptedFileException) {
        throw folder.damaged("its log is damaged (" + cause.getMessage() + ")");
      }
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "cannot open " + folder.log() + ": " + cause.getMessage(), e);
    }
  }

  private void reconcileLogWithStore(CatalogFolder folder) {
    RaftLog log = division.getRaftLog();
    long flushed = store.flushed().index();
    if (log.getStartIndex() > flushed + 1) {
      throw folder.damaged("its log lacks the entries after " + flushed);
    } else if (log.getLastEntryTermIndex() != null && log.getNextIndex() <= flushed) {
      // A crash came between installing a dump and dropping the log that it replaced.
      Refusal.join(log.onSnapshotInstalled(flushed));
    }
  }

  /** Returns the failure that stopped Raft, if any. */
  public Optional<String> fault() {
    if (machine.failure().isPresent()) {
      return machine.failure().map(failure -> rootCause(failure).toString());
    }
    return division.getInfo().isAlive() && division.getRaftLog().isOpened()
        ? elections.fault()
        : Optional.of("Raft has stopped");
  }

  /** Returns why this oracle is not ready to count towards a quorum, or empty if it is ready. */
  public Optional<String> notReadyReason() {
    Optional<String> fault = fault();
    if (fault.isPresent()) {
      return fault.map(cause -> "it stopped after a fault: " + cause);
    }
    recordOwnCommit();
    Optional<String> behind = lag.notReadyReason();
    if (voters().stream().allMatch(set -> set.contains(id))) {
      return behind;
    }
    return Optional.of("it has no vote yet" + behind.map(cause -> ": " + cause).orElse(""));
  }

  /** Call this often, so that a leader that steps down counts as caught up during the election. */
  public void recordOwnCommit() {
    leadingTerm().ifPresent(term -> lag.leaderCommitted(term, store.applied().index()));
  }

  public long term() {
    return division.getInfo().getCurrentTerm();
  }

  /** The term in which this oracle leads, once it has applied all entries of earlier terms. */
  public OptionalLong leadingTerm() {
    DivisionInfo info = division.getInfo();
    long term = info.getCurrentTerm();
    return info.isLeaderReady() && info.isAlive() && info.getCurrentTerm() == term
        ? OptionalLong.of(term)
        : OptionalLong.empty();
  }

  /** Returns the voter sets that each need a majority: one, or two during a membership change. */
  public List<List<PeerId>> voters() {
    RaftConfiguration configuration = division.getRaftConf();
    List<PeerId> current = ids(configuration.getCurrentPeers());
    List<PeerId> previous = ids(configuration.getPreviousPeers());
    return previous.isEmpty() ? List.of(current) : List.of(current, previous);
  }

  /** The members, each with the address that was last recorded for it. */
  public Map<PeerId, ProcessAddress> members() {
    Map<PeerId, ProcessAddress> members = new HashMap<>();
    for (RaftPeer peer : division.getRaftConf().getAllPeers()) {
      String address = peer.getAddress();
      int colon = address.lastIndexOf(':');
      members.put(
          PeerId.parse(peer.getId().toString()),
          new ProcessAddress(
              address.substring(0, colon), Integer.parseInt(address.substring(colon + 1))));
    }
    return members;
  }

  /** Returns the last known commit index of each oracle. */
  public Map<PeerId, Long> progress() {
    Map<PeerId, Long> progress = new HashMap<>();
    for (CommitInfoProto info : division.getCommitInfos()) {
      progress.put(PeerId.parse(info.getServer().getId().toStringUtf8()), info.getCommitIndex());
    }
    return progress;
  }

  /** Puts an entry into the log, and returns the store's reply once a majority has synced it. */
  public byte[] append(byte[] entry, Duration timeout) {
    RaftClientRequest request =
        RaftClientRequest.newBuilder()
            .setClientId(client)
            .setServerId(server.getId())
            .setGroupId(group)
            .setCallId(CallId.getAndIncrement())
            .setMessage(Message.valueOf(UnsafeByteOperations.unsafeWrap(entry)))
            .setType(RaftClientRequest.writeRequestType())
            .build();
    try {
      RaftClientReply reply =
          server.submitClientRequestAsync(request).get(timeout.toNanos(), TimeUnit.NANOSECONDS);
      if (!reply.isSuccess()) {
        throw new Refusal(RefusalReason.UNAVAILABLE, "it no longer leads", reply.getException());
      }
      return reply.getMessage().getContent().toByteArray();
    } catch (TimeoutException e) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no majority took the change in time", e);
    } catch (IOException | ExecutionException e) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "Raft failed: " + rootCause(e).getMessage(), e);
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  /**
   * Changes the membership. The future completes once a new member has caught up and is a voter.
   */
  public Future<?> changeMembership(Map<PeerId, ProcessAddress> members) {
    List<RaftPeer> peers = new ArrayList<>();
    members.forEach((id, address) -> peers.add(peer(id, address)));
    try {
      return server.setConfigurationAsync(
          new SetConfigurationRequest(
              client, server.getId(), group, CallId.getAndIncrement(), peers));
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /** Transfers leadership, so that the group need not wait for an election timeout. */
  public void transferLeadership(PeerId successor) {
    try {
      server.transferLeadership(
          new TransferLeadershipRequest(
              client,
              server.getId(),
              group,
              CallId.getAndIncrement(),
              RaftPeerId.valueOf(successor.toString()),
              TRANSFER_TIMEOUT.toMillis()));
    } catch (IOException e) {
      LOG.debug("cannot transfer leadership to oracle {}", successor, e);
    }
  }

  /** Deletes the log's segments up to an index, which the store must have flushed. */
  public Future<?> trim(long index) {
    // Uses a separate thread, because Ratis shuts down if the purging thread is interrupted.
    try {
      return trimmer.submit(() -> division.getRaftLog().purge(index).join());
    } catch (RejectedExecutionException stopping) {
      throw Refusal.from(stopping);
    }
  }

  public byte[] deliver(PeerRequest.Raft call) {
    try {
      return transport.deliver(call, server);
    } catch (IOException | RuntimeException e) {
      throw new Refusal(RefusalReason.UNAVAILABLE, String.valueOf(rootCause(e).getMessage()), e);
    }
  }

  @Override
  public void close() {
    installer.close();
    trimmer.shutdown();
    try {
      server.close();
    } catch (IOException e) {
      LOG.warn("cannot stop Raft", e);
    }
  }

  private static RaftPeer peer(PeerId id, ProcessAddress address) {
    return RaftPeer.newBuilder()
        .setId(id.toString())
        .setAddress(address.host() + ":" + address.port())
        .build();
  }

  private static List<PeerId> ids(Collection<RaftPeer> peers) {
    return peers.stream().map(peer -> PeerId.parse(peer.getId().toString())).toList();
  }

  private static Throwable rootCause(Throwable failure) {
    return failure.getCause() == null ? failure : rootCause(failure.getCause());
  }
}
