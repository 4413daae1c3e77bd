package io.onefold.oracle.manifest;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.topology.NodeRecord;
import io.onefold.oracle.session.NodeMembershipRules;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Looks up nodes' records and failure domains for one change or query, each once. Not thread-safe.
 */
final class FailureDomainLookup {
  private final KeyValueView view;
  private final Map<NodeId, Optional<NodeRecord>> members = new HashMap<>();

  FailureDomainLookup(KeyValueView view) {
    this.view = view;
  }

  Optional<NodeRecord> member(NodeId node) {
    return members.computeIfAbsent(node, id -> NodeMembershipRules.find(view, id));
  }

  long count(List<NodeId> nodes) {
    return domains(nodes).distinct().count();
  }

  /** The most of these nodes that share a domain. */
  long mostInOne(List<NodeId> nodes) {
    return domains(nodes).collect(groupingBy(domain -> domain, counting())).values().stream()
        .reduce(0L, Math::max);
  }

  private Stream<String> domains(List<NodeId> nodes) {
    return nodes.stream().flatMap(node -> member(node).stream()).map(NodeRecord::domain);
  }
}
