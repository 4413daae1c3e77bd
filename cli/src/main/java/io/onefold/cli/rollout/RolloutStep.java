package io.onefold.cli.rollout;

import java.util.List;

/** What to do next for the pods of one role. */
sealed interface RolloutStep {
  /** Every pod is up to date and ready. */
  record Finished() implements RolloutStep {}

  /** Delete these outdated pods, whose processes are down already. */
  record Delete(List<ManagedPod> pods) implements RolloutStep {}

  /** Evict this outdated pod, whose process runs. */
  record Evict(ManagedPod pod) implements RolloutStep {}

  /** Do nothing yet. */
  record Await(String condition) implements RolloutStep {}
}
