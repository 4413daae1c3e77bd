package io.onefold.systemtest.simulation;

import static java.util.stream.Collectors.toMap;

import io.onefold.cluster.session.LeaseTracker;
import io.onefold.cluster.session.SessionKeeper;
import io.onefold.cluster.session.SessionOwner;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.NodeRecord;
import io.onefold.core.topology.NodeReport;
import io.onefold.gateway.content.ClusterContentStore;
import io.onefold.gateway.content.ContentStore;
import io.onefold.node.NodeContext;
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

/** One run of a process: the product's own parts, wired to the simulated world. */
final class SimulatedProcess implements SessionOwner {
  final ClusterContext links;
  final ContentStore contents;

  private final SimulatedHost host;
  private final SimulatedCluster world;
  private final SessionKeeper sessions;
  private final Map<NodeId, StorageNode> nodes = new TreeMap<>();
  private final Set<NodeId> compacting = new HashSet<>();

  /** A fiber must not give way inside a node's commit, where it holds the node's lock. */
  private final Set<Thread> readingWithoutLock = new HashSet<>();

  private boolean alive = true;

  SimulatedProcess(SimulatedHost host) {
    this.host = host;
    this.world = host.world;
    SimulatedTransport transport = new SimulatedTransport(host, this);
    SimulatedDirectory directory = new SimulatedDirectory(world, transport);
    LeaseTracker leases = new LeaseTracker();
    Clock clock = host.withZone(ZoneOffset.UTC);
    ExecutorService here = new DirectExecutor();
    sessions = new SessionKeeper(transport, leases, directory::learn);
    links = new ClusterContext(transport, transport, directory, leases, clock, here);
    contents =
        new ClusterContentStore(
            transport,
            transport,
            directory,
            new RandomPlacement(directory, world.random),
            leases,
            world.packer,
            world.random,
            here);
    NodeContext around = new NodeContext(transport, sessions::sessionStatus, world.packer, clock);
    for (SimulatedDisk disk : host.disks) {
      MountedDisk mount = new MountedDisk(disk, () -> alive, host::fails, this::giveWay);
      nodes.put(
          disk.node,
          new StorageNode(
              disk.node,
              new StorageNode.Storage(
                  new MountedIndex(mount), 64, mount, mount, world.scratch.resolve("dry-run")),
              around));
    }
  }

  void beat() {
    sessions.heartbeat(this);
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
  public boolean checkCluster(Optional<ClusterState> cluster) {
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

  private void giveWay() {
    if (readingWithoutLock.contains(Thread.currentThread())) {
      world.network.lag();
    }
  }
}
