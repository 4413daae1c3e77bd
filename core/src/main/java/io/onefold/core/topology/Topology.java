package io.onefold.core.topology;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** The cluster and its nodes at one moment. */
public record Topology(ClusterRecord cluster, Map<NodeId, ObservedNode> nodes) {
  public boolean isUp(NodeId node) {
    ObservedNode status = nodes.get(node);
    return status != null && status.isUp();
  }

  public List<NodeId> up() {
    return select(ObservedNode::isUp);
  }

  public List<NodeId> select(Predicate<ObservedNode> wanted) {
    return nodes.values().stream().filter(wanted).map(ObservedNode::id).toList();
  }

  /** Sums a figure over all the nodes that are up. */
  public long sum(ToLongFunction<NodeReport> figure) {
    return nodes.values().stream().flatMap(node -> node.report().stream()).mapToLong(figure).sum();
  }

  /** A node's failure domain. One that is not known yet counts as a domain of its own. */
  public String domain(NodeId node) {
    ObservedNode status = nodes.get(node);
    return status == null ? node.toString() : status.member().domain();
  }

  /** The refusal for writes if too few failure domains are writable; otherwise empty. */
  public Optional<Refusal> writeRefusal() {
    long writable = domains(ObservedNode::takesWrites);
    if (writable >= cluster.minZones()) {
      return Optional.empty();
    }
    boolean full =
        domains(node -> node.takesWrites() || node.state() == NodeAvailability.FULL)
            >= cluster.minZones();
    String remedy = full ? "add nodes or delete data" : "start more nodes";
    if (writable >= cluster.redundancy().minZones()) {
      remedy += ". After `onefold upgrade`, writes go on with a zone down";
    }
    return Optional.of(
        new Refusal(
            full ? RefusalReason.FULL : RefusalReason.UNAVAILABLE,
            "writes need a node with room in each of %d zones, and %d have one; %s"
                .formatted(cluster.minZones(), writable, remedy)));
  }

  /** The number of failure domains that these nodes are in. */
  public int domainsOf(Collection<NodeId> some) {
    return (int) some.stream().map(this::domain).distinct().count();
  }

  /** The most of these nodes that share a failure domain. */
  public long mostInOneDomain(Collection<NodeId> some) {
    return some.stream().collect(groupingBy(this::domain, counting())).values().stream()
        .reduce(0L, Math::max);
  }

  /** The number of failure domains with such a node. */
  public long domains(Predicate<ObservedNode> counted) {
    return select(counted).stream().map(this::domain).distinct().count();
  }
}
