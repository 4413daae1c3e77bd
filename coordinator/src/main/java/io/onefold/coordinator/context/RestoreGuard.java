package io.onefold.coordinator.context;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;

/** Refuses work that deletes data until the operator has accepted a restored catalog. */
public final class RestoreGuard {
  public static final String DELETES_HELD_MESSAGE =
      "the catalog was restored, so nodes delete nothing; check the data, then run `onefold catalog accept`";

  private RestoreGuard() {}

  public static void requireAccepted(Topology topology) {
    if (topology.cluster().deletesHeld()) {
      throw new Refusal(RefusalReason.CONFLICT, DELETES_HELD_MESSAGE);
    }
  }
}
