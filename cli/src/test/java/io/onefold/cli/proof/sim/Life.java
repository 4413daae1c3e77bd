package io.onefold.cli.proof.sim;

import static java.util.stream.Collectors.toMap;

import io.onefold.cluster.session.Applicant;
import io.onefold.cluster.session.Pins;
import io.onefold.cluster.session.Presence;
import io.onefold.coordinator.reach.Links;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.member.ClusterState;
import io.onefold.core.member.Duty;
import io.onefold.core.member.Member;
import io.onefold.core.member.NodeReport;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeRequest;
import io.onefold.core.node.UpkeepRequest;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.content.NodeContents;
import io.onefold.node.StorageNode;
import io.onefold.node.Surroundings;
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
final class Life implements Applicant {
  final Links links;
  final Contents contents;

  private final Host host;
  private final World world;
  private final Presence presence;
  private final Map<NodeId, StorageNode> nodes = new TreeMap<>();
  private final Set<NodeId> compacting = new HashSet<>();

  /** A fiber must not give way inside a node's commit, where it holds the node's lock. */
  private final Set<Thread> readingWithoutLock = new HashSet<>();

  private boolean alive = true;

  Life(Host host) {
    this.host = host;
    this.world = host.world;
    Line line = new Line(host, this);
    Lookout directory = new Lookout(world, line);
    Pins pins = new Pins();
    Clock clock = host.withZone(ZoneOffset.UTC);
    ExecutorService here = new CallersThread();
    presence = new Presence(line, pins, directory::learn);
    links = new Links(line, line, directory, pins, clock, here);
    contents =
        new NodeContents(
            line,
            line,
            directory,
            new RandomPlacement(directory, world.random),
            pins,
            world.packer,
            world.random,
            here);
    Surroundings around = new Surroundings(line, presence::standing, world.packer, clock);
    for (Disk disk : host.disks) {
      Mount mount = new Mount(disk, () -> alive, host::fails, this::giveWay);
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
    presence.beat(this);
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
    return isReachable() && presence.wasAdmitted()
        ? nodes.values().stream().map(node -> node.report(true)).toList()
        : List.of();
  }

  <R> R handle(NodeId node, NodeRequest<R> request) {
    boolean compaction = request instanceof UpkeepRequest.Compact;
    if (!isReachable()
        || !presence.wasAdmitted()
        || !nodes.containsKey(node)
        || (compaction && !compacting.add(node))) {
      throw new Refusal(Reason.UNAVAILABLE, "node " + node + " does not answer");
    }
    if (request instanceof UpkeepRequest
        || request instanceof DataRequest.Read
        || request instanceof DataRequest.Fetch) {
      readingWithoutLock.add(Thread.currentThread());
    }
    try {
      R answer = nodes.get(node).handle(request);
      if (!alive) {
        throw new Refusal(Reason.UNAVAILABLE, "node " + node + " has crashed");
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
  public boolean meet(Optional<ClusterState> cluster) {
    return true;
  }

  @Override
  public ClusterChange.OpenSession application() {
    Address address = new Address("host" + host.number, 1);
    List<Member> members =
        nodes.keySet().stream()
            .map(
                node -> new Member(node, host.number, address, address.host(), false, Duty.SERVING))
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
  public void admitted() {}

  private void giveWay() {
    if (readingWithoutLock.contains(Thread.currentThread())) {
      world.network.lag();
    }
  }
}
