package io.onefold.coordinator.context;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;

/** The guard of work that deletes. */
public final class RestoreGuard {
  public static final String HELD =
      "the catalog was restored, so nodes delete nothing; check the data, then run `onefold catalog accept`";

  private RestoreGuard() {}

  public static void requireAccepted(Topology topology) {
    if (topology.cluster().deletesHeld()) {
      throw new Refusal(RefusalReason.CONFLICT, HELD);
    }
  }
}
