package io.onefold.coordinator.reach;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.member.Topology;

/** The guard of work that deletes. */
public final class Restores {
  public static final String HELD =
      "the catalog was restored, so nodes delete nothing; check the data, then run `onefold catalog accept`";

  private Restores() {}

  public static void requireAccepted(Topology topology) {
    if (topology.cluster().deletesHeld()) {
      throw new Refusal(Reason.CONFLICT, HELD);
    }
  }
}
