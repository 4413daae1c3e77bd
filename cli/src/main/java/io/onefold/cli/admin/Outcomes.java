package io.onefold.cli.admin;

import io.onefold.cli.output.Units;
import io.onefold.core.admin.WorkState;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns work that did not succeed into a failed command. */
final class Outcomes {
  private Outcomes() {}

  static void requireSuccess(String work, WorkState state, @Nullable String error) {
    if (state == WorkState.FAILED) {
      throw new Refusal(Reason.INTERNAL, work + " failed: " + error);
    } else if (state == WorkState.CANCELLED) {
      throw new Refusal(Reason.CONFLICT, work + " was cancelled");
    }
  }

  static void requireNoLoss(List<String> lostObjects) {
    if (!lostObjects.isEmpty()) {
      throw new Refusal(
          Reason.DAMAGED,
          Units.count(lostObjects.size(), "object")
              + " cannot be read whole; store again or delete each one that is listed");
    }
  }
}
