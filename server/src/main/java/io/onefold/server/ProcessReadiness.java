package io.onefold.server;

import io.onefold.admin.api.Readiness;
import io.onefold.cluster.actor.AkkaClusterJoiner;
import io.onefold.cluster.routing.NodeMonitor;
import io.onefold.cluster.session.SessionKeeper;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.Topology;
import io.onefold.node.LocalNodes;
import io.onefold.oracle.service.OracleRaftMember;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Decides whether a process is ready, from the state of its parts. Thread-safe. */
record ProcessReadiness(
    ServerSettings settings,
    SessionKeeper sessionKeeper,
    Optional<OracleRaftMember> oracle,
    AkkaClusterJoiner membership,
    LocalNodes local,
    NodeMonitor directory)
    implements Readiness {
  /**
   * A cluster that takes no writes is still ready: it serves reads, and the deletes that free
   * space.
   */
  @Override
  public List<String> notReadyReasons() {
    List<String> reasons = new ArrayList<>();
    Optional<String> sessionProblem = sessionKeeper.notReadyReason();
    sessionProblem.ifPresent(reasons::add);
    oracle
        .flatMap(OracleRaftMember::notReadyReason)
        .ifPresent(cause -> reasons.add("this process's oracle is not ready: " + cause));
    if (sessionProblem.isPresent()) {
      return reasons;
    }
    if (!membership.isMember()) {
      reasons.add("joining the cluster");
    }
    local.all().forEach(node -> node.notReadyReason().ifPresent(reasons::add));
    if (settings.has(ProcessRole.GATEWAY)) {
      servingProblem(directory.topology()).ifPresent(reasons::add);
    }
    return reasons;
  }

  /**
   * A gateway is ready once its cluster has the zones for a write, and for as long as it can read.
   */
  private static Optional<String> servingProblem(Topology topology) {
    boolean forming = topology.domains(node -> true) < topology.cluster().minZones();
    return forming || topology.up().isEmpty()
        ? topology.writeRefusal().map(Refusal::getMessage)
        : Optional.empty();
  }
}
