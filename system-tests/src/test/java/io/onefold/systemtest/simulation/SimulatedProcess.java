package io.onefold.systemtest.simulation;

import static java.util.stream.Collectors.toMap;

import io.onefold.cluster.session.LeaseTracker;
import io.onefold.cluster.session.SessionCallbacks;
import io.onefold.cluster.session.SessionKeeper;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.gateway.content.ClusterContentStore;
import io.onefold.node.NodeDependencies;
import io.onefold.node.StorageNode;
import io.onefold.oracle.placement.RandomPlacement;
import java.time.Clock;
import java.time.ZoneOffset;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;

/** A process from its start to its crash: the product's components on a simulated host. */
final class SimulatedProcess implements SessionCallbacks {
  final ClusterContext context;
  final ClusterContentStore contents;

  /** Runs once, when a node that holds no lock has looked blocks up and is about to read them. */
  Runnable duringNextRead = () -> {};

  private final SimulatedHost host;
  private final SimulatedCluster cluster;
  private final SessionKeeper sessions;
  private final Map<NodeId, StorageNode> nodes = new TreeMap<>();
  private final Set<NodeId> compacting = new HashSet<>();

  /**
   * Threads that may yield during a read. A thread in a commit may not: it holds the node's lock.
   */
  private final Set<Thread> readingWithoutLock = new HashSet<>();

  private boolean alive = true;

  SimulatedProcess(SimulatedHost host) {
    this.host = host;
    this.cluster = host.cluster;
    SimulatedTransport transport = new SimulatedTransport(host, this);
    SimulatedDirectory directory = new SimulatedDirectory(cluster, transport);
    LeaseTracker leases = new LeaseTracker();
    Clock clock = host.withZone(ZoneOffset.UTC);
    ExecutorService directExecutor = new DirectExecutor();
    sessions = new SessionKeeper(transport, leases, directory::update);
    context = new ClusterContext(transport, transport, directory, leases, clock, directExecutor);
    contents =
        new ClusterContentStore(
            transport,
            transport,
            directory,
            new RandomPlacement(directory, cluster.random),
            leases,
            cluster.packer,
            cluster.random,
            directExecutor,
            cluster.scheduler);
    NodeDependencies nodeContext =
        new NodeDependencies(transport, sessions::sessionStatus, cluster.packer, clock);
    for (SimulatedDisk disk : host.disks) {
      MountedDisk mount = new MountedDisk(disk, () -> alive, host::fails, this::yieldIfUnlocked);
      nodes.put(
          disk.node,
          new StorageNode(
              disk.node,
              new StorageNode.Storage(
                  new MountedIndex(mount),
                  64,
                  mount,
                  disk.coverage,
                  mount,
                  cluster.scratch.resolve("dry-run")),
              nodeContext));
    }
  }

  void heartbeat() {
    sessions.heartbeat(this);
  }

  /**
   * Does a step of each node's work after a rebuild or an upgrade. Returns whether more can follow.
   */
  boolean catchUp() {
    boolean more = false;
    for (StorageNode node : nodes.values()) {
      more |= alive && node.catchUp(context.catalog());
    }
    return more;
  }

  void kill() {
    alive = false;
  }

  boolean isAlive() {
    return alive;
  }

  boolean isReachable() {
    return alive && !host.isCutOff();
  }

  List<NodeReport> reports() {
    return isReachable() && sessions.wasAdmitted()
        ? nodes.values().stream().map(node -> node.report(true)).toList()
        : List.of();
  }

  <R> R handle(NodeId node, NodeRequest<R> request) {
    boolean compaction = request instanceof MaintenanceRequest.Compact;
    if (!isReachable()
        || !sessions.wasAdmitted()
        || !nodes.containsKey(node)
        || (compaction && !compacting.add(node))) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " does not answer");
    }
    if (request instanceof MaintenanceRequest
        || request instanceof DataRequest.StoreKnown
        || request instanceof DataRequest.Read
        || request instanceof DataRequest.Fetch) {
      readingWithoutLock.add(Thread.currentThread());
    }
    try {
      R answer = nodes.get(node).handle(request);
      if (!alive) {
        throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " has crashed");
      }
      return answer;
    } finally {
      readingWithoutLock.remove(Thread.currentThread());
      if (compaction) {
        compacting.remove(node);
      }
    }
  }

  @Override
  public boolean checkCluster(Optional<ClusterRecord> cluster) {
    return true;
  }

  @Override
  public ClusterChange.OpenSession openSessionRequest() {
    ProcessAddress address = new ProcessAddress("host" + host.number, 1);
    List<NodeRecord> members =
        nodes.keySet().stream()
            .map(
                node ->
                    new NodeRecord(
                        node, host.number, address, address.host(), false, NodeLifecycle.SERVING))
            .toList();
    return new ClusterChange.OpenSession(
        host.number,
        address,
        members,
        nodes.values().stream().collect(toMap(StorageNode::id, StorageNode::witnessed)));
  }

  @Override
  public void adoptFormat(int format) {}

  @Override
  public void onSessionOpened() {}

  private void yieldIfUnlocked() {
    if (readingWithoutLock.contains(Thread.currentThread())) {
      Runnable script = duringNextRead;
      duringNextRead = () -> {};
      script.run();
      cluster.network.randomDelay();
    }
  }
}
