package io.onefold.cli.rollout;

import static java.util.Comparator.comparing;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Decides the next step of a rollout. A pure function.
 *
 * <p>A running process is stopped only while every other pod of its role is ready. So a rollout
 * never adds to an outage, and a release that does not start takes one pod down and no more. A pod
 * is ready before all others can reach it, because they cache its old address. So the rollout goes
 * zone by zone, and the other zones must have been ready for a while.
 */
final class RolloutPlanner {
  /** A pod that is not ready goes first, since no other may stop until that one is ready. */
  private static final Comparator<ManagedPod> ORDER =
      comparing(ManagedPod::ready).thenComparing(ManagedPod::zone).thenComparing(ManagedPod::name);

  private RolloutPlanner() {}

  /** Takes all pods of a role. One that became ready after {@code settled} has not settled. */
  static RolloutStep next(List<ManagedPod> pods, Instant settled) {
    List<ManagedPod> outdated = pods.stream().filter(ManagedPod::outdated).sorted(ORDER).toList();
    List<ManagedPod> down = outdated.stream().filter(pod -> !pod.running()).toList();
    if (!down.isEmpty()) {
      return new RolloutStep.Delete(down);
    }
    Optional<ManagedPod> next = outdated.stream().findFirst();
    List<ManagedPod> others = pods.stream().filter(pod -> !next.equals(Optional.of(pod))).toList();
    Optional<ManagedPod> unready = others.stream().filter(pod -> !pod.ready()).findFirst();
    if (unready.isPresent()) {
      return new RolloutStep.Await(unready.get().name() + " to be ready");
    } else if (next.isEmpty()) {
      return new RolloutStep.Finished();
    }
    return others.stream()
        .filter(pod -> !pod.zone().equals(next.get().zone()))
        .filter(pod -> pod.readySince().orElseThrow().isAfter(settled))
        .findFirst()
        .<RolloutStep>map(pod -> new RolloutStep.Await(pod.name() + " to settle"))
        .orElseGet(() -> new RolloutStep.Evict(next.get()));
  }
}
