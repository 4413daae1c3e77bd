package io.onefold.cluster.routing;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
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
 * Tracks the cluster's nodes: reads their list from the catalog, and polls their processes to learn
 * which are up. It does not use Akka, so reads and writes do not wait for Akka's membership to
 * converge. Thread-safe. The nodes of a process that fails a poll count as down.
 */
public final class NodeMonitor implements TopologyProvider, AutoCloseable {
  /** A process's latest answer; {@code reports} is empty if it did not answer. */
  private record ProcessReports(long askedAtNanos, Map<NodeId, NodeReport> reports) {}

  private static final Duration REPORT_TIMEOUT = Duration.ofSeconds(3);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(500);

  /** The poll interval grows by this for each process, to bound traffic in a large cluster. */
  private static final Duration POLL_INTERVAL_PER_PROCESS = Duration.ofMillis(25);

  private final ProcessAddress self;
  private final Catalog catalog;
  private final LocalNodeServer localNodes;
  private final WireClient wire;
  private final ExecutorService pollPool = Threads.pool("node-watch", 256, 4096);
  private final Thread pollThread = Threads.named("node-watch").newThread(this::pollLoop);
  private final Set<ProcessAddress> pollsInProgress = ConcurrentHashMap.newKeySet();
  private final Object refreshLock = new Object();
  private long refreshStartedAtNanos = System.nanoTime();

  private final Map<ProcessAddress, ProcessReports> latestReports = new HashMap<>();
  private final Map<NodeId, Long> upAtNanos = new HashMap<>();
  private volatile @Nullable Topology topology;

  public NodeMonitor(
      ProcessAddress self, Catalog catalog, LocalNodeServer localNodes, WireClient wire) {
    this.self = self;
    this.catalog = catalog;
    this.localNodes = localNodes;
    this.wire = wire;
  }

  public void start() {
    pollThread.start();
  }

  @Override
  public Topology topology() {
    Topology known = topology;
    if (known == null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process has not reached the catalog yet");
    }
    return known;
  }

  @Override
  public int knownFormat() {
    Topology known = topology;
    return known == null ? Formats.FIRST : known.cluster().format();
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
    synchronized (refreshLock) {
      if (refreshStartedAtNanos - calledAt <= 0 || !hasPolledAll()) {
        refreshStartedAtNanos = System.nanoTime();
        processes().stream()
            .map(process -> CompletableFuture.runAsync(() -> poll(process, true), pollPool))
            .toList()
            .forEach(Refusal::join);
      }
    }
    return topology();
  }

  /**
   * Updates the topology from the cluster's state. When this returns, the members are at least as
   * new as that.
   */
  public void learn(ClusterRecord state) {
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
      poll(self, false);
      LockSupport.unpark(pollThread);
    }
  }

  private void pollLoop() {
    while (!pollPool.isShutdown()) {
      Set<ProcessAddress> processes = processes();
      try {
        processes.stream()
            .filter(pollsInProgress::add)
            .forEach(process -> pollPool.execute(() -> pollInBackground(process)));
      } catch (RejectedExecutionException e) {
        pollsInProgress.clear();
      }
      LockSupport.parkNanos(
          POLL_INTERVAL.plus(POLL_INTERVAL_PER_PROCESS.multipliedBy(processes.size())).toNanos());
    }
  }

  private void pollInBackground(ProcessAddress process) {
    try {
      poll(process, false);
    } finally {
      pollsInProgress.remove(process);
    }
  }

  private void poll(ProcessAddress process, boolean measured) {
    long askedAt = System.nanoTime();
    Map<NodeId, NodeReport> reports =
        reportsOf(process, measured).stream().collect(toMap(NodeReport::id, report -> report));
    synchronized (this) {
      ProcessReports last = latestReports.get(process);
      if (last == null || askedAt - last.askedAtNanos() >= 0) {
        latestReports.put(process, new ProcessReports(askedAt, reports));
        publish(topology().cluster(), members());
      }
    }
  }

  private List<NodeReport> reportsOf(ProcessAddress process, boolean measured) {
    NodeWireMessage.Reports request = new NodeWireMessage.Reports(measured);
    try {
      return process.equals(self)
          ? localNodes.reports(measured)
          : ReplyCodec.open(
              request,
              wire.call(
                  process,
                  WireServiceId.NODES,
                  Codecs.of(NodeWireMessage.class).encode(request),
                  REPORT_TIMEOUT));
    } catch (Refusal | UncheckedIOException unreachable) {
      return List.of();
    }
  }

  private synchronized void publish(ClusterRecord state, List<NodeRecord> members) {
    long now = System.nanoTime();
    Map<NodeId, ObservedNode> nodes = new LinkedHashMap<>();
    for (NodeRecord member : members) {
      Optional<NodeReport> report =
          Optional.ofNullable(latestReports.get(member.address()))
              .map(answer -> answer.reports().get(member.id()));
      long upAt = report.isPresent() ? now : upAtNanos.getOrDefault(member.id(), now);
      upAtNanos.put(member.id(), upAt);
      nodes.put(member.id(), new ObservedNode(member, report, Duration.ofNanos(now - upAt)));
    }
    upAtNanos.keySet().retainAll(nodes.keySet());
    topology = new Topology(state, Collections.unmodifiableMap(nodes));
  }

  private synchronized boolean hasPolledAll() {
    return latestReports.keySet().containsAll(processes());
  }

  private List<NodeRecord> members() {
    Topology known = topology;
    return known == null
        ? List.of()
        : known.nodes().values().stream().map(ObservedNode::member).toList();
  }

  private Set<ProcessAddress> processes() {
    return members().stream().map(NodeRecord::address).collect(toSet());
  }

  @Override
  public void close() {
    pollPool.shutdownNow();
    LockSupport.unpark(pollThread);
  }
}
