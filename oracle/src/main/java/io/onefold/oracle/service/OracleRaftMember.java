package io.onefold.oracle.service;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.membership.GroupBootstrap;
import io.onefold.oracle.membership.LeadershipCheck;
import io.onefold.oracle.membership.PeerDiscovery;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.membership.PeerRequest;
import io.onefold.oracle.membership.PeerStatus;
import io.onefold.oracle.membership.RaftGroupIdentity;
import io.onefold.oracle.replication.RaftReplicator;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.store.CatalogStore;
import io.onefold.oracle.store.CommandApplier;
import io.onefold.oracle.store.DumpPage;
import io.onefold.oracle.store.LogPosition;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This process's member of the catalog's Raft group. It joins or founds the group, and serves peers
 * and clients.
 *
 * <p>Thread-safe. After a disk fault it stops Raft, and periodically tries to restart from disk. If
 * the folder is damaged it stays stopped. While it is stopped, requests get UNAVAILABLE.
 */
public final class OracleRaftMember implements AutoCloseable {
  /**
   * Where this oracle and the others are.
   *
   * @param join every oracle, this one included; empty for a lone process
   */
  public record Peers(String bind, ProcessAddress self, List<ProcessAddress> join) {}

  /**
   * An oracle's own view of its group.
   *
   * @param applied the index of the last entry that it has applied
   */
  public record Progress(boolean leads, long term, long applied, int voters) {}

  private record Running(CatalogService service, GroupMaintenance maintenance) {}

  private static final Logger LOG = LoggerFactory.getLogger(OracleRaftMember.class);
  private static final Duration TICK_INTERVAL = Duration.ofMillis(200);
  private static final Duration RESTART_BACKOFF = Duration.ofSeconds(3);

  private final CatalogFolder folder;
  private final Peers peers;
  private final CatalogRuleRegistry rules;
  private final WireClient wire;
  private final Clock clock;
  private final RandomGenerator random;
  private final WireServer listener;
  private final PeerDiscovery discovery;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Threads.named("oracle"));
  private volatile @Nullable Running running;
  private volatile String stoppedReason = "it is starting";
  private long retryNanos = System.nanoTime();

  private OracleRaftMember(
      CatalogFolder folder,
      Peers peers,
      WireServer listener,
      CatalogRuleRegistry rules,
      WireClient wire,
      Clock clock,
      RandomGenerator random) {
    this.folder = folder;
    this.peers = peers;
    this.listener = listener;
    this.rules = rules;
    this.wire = wire;
    this.clock = clock;
    this.random = random;
    this.discovery = new PeerDiscovery(wire);
  }

  /** Does not wait for a quorum. Refuses if the port is in use or the folder is unusable. */
  public static OracleRaftMember start(
      Path path,
      Peers peers,
      Optional<ClusterTls> tls,
      CatalogRuleRegistry rules,
      WireServer streams,
      WireClient wire,
      Clock clock,
      RandomGenerator random) {
    CatalogFolder folder = new CatalogFolder(path, random);
    WireServer listener = WireServer.start(peers.bind(), peers.self().raftPort(), tls);
    OracleRaftMember oracle =
        new OracleRaftMember(folder, peers, listener, rules, wire, clock, random);
    try {
      if (folder.membership().isPresent() || peers.join().isEmpty()) {
        oracle.startRaft();
      }
    } catch (RuntimeException e) {
      oracle.close();
      throw e instanceof UncheckedIOException
          ? new Refusal(RefusalReason.UNAVAILABLE, String.valueOf(e.getMessage()), e)
          : e;
    }
    OracleRequestHandler handler =
        new OracleRequestHandler(folder, peers.self(), oracle::service, oracle::peerStatus);
    listener.serve(WireServiceId.RAFT, handler::answerPeer);
    streams.serve(WireServiceId.CATALOG, handler::answerClient);
    oracle.timer.execute(oracle::tick);
    return oracle;
  }

  /** Asks no other oracle. Refused while this one is in no group. */
  public Progress progress() {
    CatalogService service = service();
    RaftReplicator raft = service.raft();
    return new Progress(
        raft.leadingTerm().isPresent(),
        raft.term(),
        service.store().applied().index(),
        raft.voters().get(0).size());
  }

  /** What the latest recount has found in this oracle's own copy of the catalog. */
  public CatalogRecounter.Findings recountFindings() {
    return rules.recounter().findings();
  }

  /**
   * Returns why this oracle is not ready to count towards a quorum: it is damaged, stopped, not a
   * voter, or behind. Empty if it is ready. Contacts no other oracle, and does not block.
   */
  public Optional<String> notReadyReason() {
    Running now = running;
    return now == null ? Optional.of(stoppedReason) : now.service().raft().notReadyReason();
  }

  /** Returns an in-process connection, which does not encode queries or their answers. */
  public OracleConnection localConnection() {
    return new OracleConnection() {
      @Override
      public ProcessAddress address() {
        return peers.self();
      }

      @Override
      public <R> R call(OracleRequest<R> request, Duration timeout) {
        return service().handle(request);
      }

      @Override
      public <R> Supplier<R> ask(CatalogQuery<R> query) {
        return service().ask(query);
      }
    };
  }

  CatalogService service() {
    Running now = running;
    if (now == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, stoppedReason);
    }
    return now.service();
  }

  private synchronized void tick() {
    if (timer.isShutdown()) {
      return;
    }
    try {
      Running now = running;
      if (now != null) {
        now.service()
            .raft()
            .fault()
            .ifPresentOrElse(this::stopAfterFault, () -> now.maintenance().run(peerStatus()));
      } else if (System.nanoTime() - retryNanos >= 0) {
        discovery.poll(Set.copyOf(peers.join()));
        startRaft();
      }
    } catch (RuntimeException e) {
      if (folder.membership().isEmpty() && e instanceof Refusal waiting) {
        stoppedReason = waiting.getMessage();
      } else if (e instanceof Refusal refusal && refusal.reason() == RefusalReason.DAMAGED) {
        LOG.error("this oracle stops: {}", refusal.getMessage());
        stopRaft(refusal.getMessage());
        return;
      } else {
        stopAfterFault(String.valueOf(e.getMessage()));
      }
    }
    Future<?> unused = timer.schedule(this::tick, TICK_INTERVAL.toNanos(), TimeUnit.NANOSECONDS);
  }

  private void startRaft() {
    if (folder.membership().isEmpty()) {
      folder.saveMembership(
          GroupBootstrap.decide(peerStatus(), discovery.answers(), random.nextLong()));
    }
    CatalogStore store = CatalogStore.open(folder.databases().open(), new CommandApplier(rules));
    try {
      RaftReplicator raft = new RaftReplicator(folder, store, peers.self(), discovery, this::dump);
      LeadershipCheck leadershipCheck = new LeadershipCheck(folder.id(), this::termOf);
      LogRetention retention = new LogRetention(raft, store, discovery, folder);
      CatalogService service =
          new CatalogService(
              store, raft, leadershipCheck, retention, rules, clock, peers.join().size());
      running = new Running(service, new GroupMaintenance(service, folder, discovery));
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  /** Discards all in-memory state after a fault, and schedules a restart from disk. */
  private void stopAfterFault(String fault) {
    LOG.error("this oracle stops, and tries again in {} s: {}", RESTART_BACKOFF.toSeconds(), fault);
    stopRaft("it stopped after a fault: " + fault);
    retryNanos = System.nanoTime() + RESTART_BACKOFF.toNanos();
  }

  private void stopRaft(String reason) {
    Running last = running;
    stoppedReason = reason;
    running = null;
    if (last != null) {
      last.service().close();
    }
  }

  private PeerStatus peerStatus() {
    return new PeerStatus(
        folder.id(),
        folder.membership().map(RaftGroupIdentity::group),
        folder.isRestored(),
        peers.join(),
        Optional.ofNullable(running).map(now -> now.service().raft().term()));
  }

  private OptionalLong termOf(PeerId peer) {
    try {
      PeerStatus other =
          discovery.call(
              discovery.addressOf(peer), new PeerRequest.Hello(), OracleConnection.CALL_TIMEOUT);
      return other.id().equals(peer) && other.term().isPresent()
          ? OptionalLong.of(other.term().get())
          : OptionalLong.empty();
    } catch (Refusal | MalformedException noAnswer) {
      return OptionalLong.empty();
    }
  }

  private LogPosition dump(PeerId from, Consumer<DumpPage> pages) {
    OracleConnection connection = new OracleConnection.Remote(discovery.addressOf(from), wire);
    long name = random.nextLong();
    LogPosition position =
        connection.call(
            new OracleRequest.OpenDump(name, folder.membership().map(RaftGroupIdentity::group)),
            OracleConnection.CALL_TIMEOUT);
    connection.readDump(name, pages);
    return position;
  }

  @Override
  public synchronized void close() {
    if (!timer.isShutdown()) {
      timer.shutdownNow();
      Optional.ofNullable(running)
          .ifPresent(now -> now.maintenance().transferLeadership(folder.id()));
      stopRaft("it has stopped");
      listener.close();
      discovery.close();
    }
  }
}
