package io.onefold.cluster.routing;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireService;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.NodeStatus;
import io.onefold.core.topology.Topology;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Knows which nodes there are, from the catalog, and which are up, by asking their processes. It
 * does without Akka, so that reads and writes do not wait for membership to settle.
 */
public final class NodeMonitor implements NodeDirectory, AutoCloseable {
  /** A process's latest answer; it has no reports if there was none. */
  private record ProcessReports(long askedAtNanos, Map<NodeId, NodeReport> reports) {}

  private static final Duration PATIENCE = Duration.ofSeconds(3);
  private static final Duration PERIOD = Duration.ofMillis(500);

  /** In a large cluster the period grows by this for each process, to bound the chatter. */
  private static final Duration PERIOD_PER_PROCESS = Duration.ofMillis(25);

  private final ProcessAddress self;
  private final Catalog catalog;
  private final LocalNodeServer host;
  private final WireClient wire;
  private final ExecutorService callers = Threads.pool("node-watch", 256, 4096);
  private final Thread rounds = Threads.named("node-watch").newThread(this::watch);
  private final Set<ProcessAddress> beingAsked = ConcurrentHashMap.newKeySet();
  private final Object refreshing = new Object();
  private long refreshedFromNanos = System.nanoTime();

  private final Map<ProcessAddress, ProcessReports> heard = new HashMap<>();
  private final Map<NodeId, Long> upAtNanos = new HashMap<>();
  private volatile @Nullable Topology topology;

  public NodeMonitor(ProcessAddress self, Catalog catalog, LocalNodeServer host, WireClient wire) {
    this.self = self;
    this.catalog = catalog;
    this.host = host;
    this.wire = wire;
  }

  public void start() {
    rounds.start();
  }

  @Override
  public Topology topology() {
    Topology known = topology;
    if (known == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process has not reached the catalog yet");
    }
    return known;
  }

  /** Callers that arrive during one refresh share the next. */
  @Override
  public Topology refresh() {
    long calledAt = System.nanoTime();
    String cluster = topology().cluster().id();
    catalog
        .query(new ClusterQuery.State())
        .filter(state -> state.id().equals(cluster))
        .ifPresent(this::learn);
    synchronized (refreshing) {
      if (refreshedFromNanos - calledAt <= 0 || !hasHeardAll()) {
        refreshedFromNanos = System.nanoTime();
        processes().stream()
            .map(process -> CompletableFuture.runAsync(() -> ask(process, true), callers))
            .toList()
            .forEach(Refusal::join);
      }
    }
    return topology();
  }

  /** Takes in the cluster's state. When this returns, the members are at least as new as that. */
  public void learn(ClusterState state) {
    Topology old = topology;
    boolean sameMembers =
        old != null
            && old.cluster().membersVersion() == state.membersVersion()
            && old.cluster().epoch().incarnation() == state.epoch().incarnation();
    Optional<List<NodeRecord>> members =
        sameMembers ? Optional.empty() : Optional.of(catalog.query(new ClusterQuery.Members()));
    synchronized (this) {
      Topology now = topology;
      if (now == null || !state.epoch().isBefore(now.cluster().epoch())) {
        publish(state, members.orElseGet(this::members));
      }
    }
    if (!sameMembers) {
      ask(self, false);
      LockSupport.unpark(rounds);
    }
  }

  private void watch() {
    while (!callers.isShutdown()) {
      Set<ProcessAddress> processes = processes();
      try {
        processes.stream()
            .filter(beingAsked::add)
            .forEach(process -> callers.execute(() -> askInTurn(process)));
      } catch (RejectedExecutionException e) {
        beingAsked.clear();
      }
      LockSupport.parkNanos(
          PERIOD.plus(PERIOD_PER_PROCESS.multipliedBy(processes.size())).toNanos());
    }
  }

  private void askInTurn(ProcessAddress process) {
    try {
      ask(process, false);
    } finally {
      beingAsked.remove(process);
    }
  }

  private void ask(ProcessAddress process, boolean measured) {
    long askedAt = System.nanoTime();
    Map<NodeId, NodeReport> reports =
        reportsOf(process, measured).stream().collect(toMap(NodeReport::id, report -> report));
    synchronized (this) {
      ProcessReports last = heard.get(process);
      if (last == null || askedAt - last.askedAtNanos() >= 0) {
        heard.put(process, new ProcessReports(askedAt, reports));
        publish(topology().cluster(), members());
      }
    }
  }

  private List<NodeReport> reportsOf(ProcessAddress process, boolean measured) {
    NodeWireMessage.Reports request = new NodeWireMessage.Reports(measured);
    try {
      return process.equals(self)
          ? host.reports(measured)
          : ReplyCodec.open(
              request,
              wire.call(
                  process,
                  WireService.NODES,
                  Codecs.of(NodeWireMessage.class).encode(request),
                  PATIENCE));
    } catch (Refusal | UncheckedIOException away) {
      return List.of();
    }
  }

  private synchronized void publish(ClusterState state, List<NodeRecord> members) {
    long now = System.nanoTime();
    Map<NodeId, NodeStatus> nodes = new LinkedHashMap<>();
    for (NodeRecord member : members) {
      Optional<NodeReport> report =
          Optional.ofNullable(heard.get(member.address()))
              .map(answer -> answer.reports().get(member.id()));
      long upAt = report.isPresent() ? now : upAtNanos.getOrDefault(member.id(), now);
      upAtNanos.put(member.id(), upAt);
      nodes.put(member.id(), new NodeStatus(member, report, Duration.ofNanos(now - upAt)));
    }
    upAtNanos.keySet().retainAll(nodes.keySet());
    topology = new Topology(state, Collections.unmodifiableMap(nodes));
  }

  private synchronized boolean hasHeardAll() {
    return heard.keySet().containsAll(processes());
  }

  private List<NodeRecord> members() {
    Topology known = topology;
    return known == null
        ? List.of()
        : known.nodes().values().stream().map(NodeStatus::member).toList();
  }

  private Set<ProcessAddress> processes() {
    return members().stream().map(NodeRecord::address).collect(toSet());
  }

  @Override
  public void close() {
    callers.shutdownNow();
    LockSupport.unpark(rounds);
  }
}
