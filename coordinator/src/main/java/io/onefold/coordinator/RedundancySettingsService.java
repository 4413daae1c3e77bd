package io.onefold.coordinator;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.seal.CodeFit;
import io.onefold.coordinator.seal.StripeSetChooser;
import io.onefold.core.admin.DurationText;
import io.onefold.core.admin.RedundancySettingsJson;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ObservedNode;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Checks, changes and describes the cluster's redundancy. Thread-safe; works on any process. */
public final class RedundancySettingsService {
  private final ClusterContext context;

  public RedundancySettingsService(ClusterContext context) {
    this.context = context;
  }

  RedundancySettingsJson status() {
    Topology topology = context.directory().refresh();
    Redundancy redundancy = topology.cluster().redundancy();
    return new RedundancySettingsJson(
        redundancy.replicas(),
        topology.cluster().minZones(),
        redundancy.codeName(),
        DurationText.format(Duration.ofMillis(redundancy.sealAfterMillis())),
        survives(topology, redundancy));
  }

  /**
   * Refuses with {@code CONFLICT} what the serving nodes cannot carry, whether they are up or not.
   */
  public void change(UnaryOperator<Redundancy> change) {
    Topology topology = context.directory().refresh();
    Redundancy from = topology.cluster().redundancy();
    Redundancy to = change.apply(from);
    long zones = topology.domains(ObservedNode::isServing);
    if (to.replicas() > from.replicas() && to.replicas() > zones) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "%d replicas need as many zones, and the cluster has %d; add processes in other zones first"
              .formatted(to.replicas(), zones));
    } else if (!to.code().equals(from.code()) || to.replicas() != from.replicas()) {
      Optional<String> problem = fit(topology, to).flatMap(CodeFit::problem);
      if (problem.isPresent()) {
        throw new Refusal(
            RefusalReason.CONFLICT, problem.get() + "; choose another code, or add nodes first");
      }
    }
    context.catalog().change(new ClusterChange.SetRedundancy(from, to));
  }

  /** Why data is not being sealed although a code is set, if it is not. */
  static Optional<String> sealingProblem(Topology topology) {
    return fit(topology, topology.cluster().redundancy())
        .flatMap(
            fit ->
                fit.problem()
                    .or(
                        () ->
                            StripeSetChooser.downZone(topology)
                                .map(zone -> "zone " + zone + " is down")))
        .map(cause -> "sealing waits: " + cause);
  }

  private static Optional<CodeFit> fit(Topology topology, Redundancy redundancy) {
    return redundancy
        .code()
        .map(code -> CodeFit.of(code, redundancy.replicas(), topology, ObservedNode::isServing));
  }

  private static String survives(Topology topology, Redundancy redundancy) {
    boolean alone = topology.nodes().values().stream().allMatch(node -> node.member().alone());
    long spareZones =
        Math.min(redundancy.replicas(), topology.domains(ObservedNode::isServing)) - 1;
    String replicas =
        spareZones < 1
            ? "does not survive the loss of its node"
            : "survives the loss of any " + count(spareZones, alone ? "node" : "zone");
    return fit(topology, redundancy)
        .map(
            fit -> {
              int zones = fit.domainsSurvived();
              String ofZones =
                  zones == 0
                      ? ", but not of a whole zone"
                      : ", or of " + count(zones, "whole zone");
              return String.format(
                  Locale.ROOT,
                  "Sealed data takes %.2f times its size, and survives the loss of any %s%s. Data that is not sealed %s.",
                  (double) fit.code().fragments() / fit.code().dataFragments(),
                  count(fit.code().parityFragments(), "node"),
                  alone ? "" : ofZones,
                  replicas);
            })
        .orElse("Data " + replicas + ".");
  }

  private static String count(long number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }
}
