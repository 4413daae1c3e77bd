package io.onefold.cli.admin;

import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.admin.WorkState;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Fails the command if a run or job failed, was cancelled, or found lost objects. */
final class WorkOutcomeCheck {
  private WorkOutcomeCheck() {}

  static void requireSuccess(String work, WorkState state, @Nullable String error) {
    if (state == WorkState.FAILED) {
      throw new Refusal(RefusalReason.INTERNAL, work + " failed: " + error);
    } else if (state == WorkState.CANCELLED) {
      throw new Refusal(RefusalReason.CONFLICT, work + " was cancelled");
    }
  }

  static void requireNoLoss(List<String> lostObjects) {
    if (!lostObjects.isEmpty()) {
      throw new Refusal(
          RefusalReason.DAMAGED,
          UnitFormatter.count(lostObjects.size(), "object")
              + " cannot be read whole; store again or delete each one that is listed");
    }
  }

  static void requireNoFailedNodes(List<NodeFailure> failedNodes, String effect, String command) {
    if (!failedNodes.isEmpty()) {
      String others = failedNodes.size() == 1 ? "" : " and " + (failedNodes.size() - 1) + " more";
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "node %s%s %s; bring back or drain each one that is listed, and %s again"
              .formatted(failedNodes.get(0).node(), others, effect, command));
    }
  }
}
