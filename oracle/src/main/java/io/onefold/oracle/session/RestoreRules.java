package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.kv.MutableView;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.Transaction;

/** Rules for a catalog that was restored or rolled back, and so is older than the nodes' data. */
public final class RestoreRules {
  private RestoreRules() {}

  /**
   * Starts a new incarnation: all earlier names are behind the fence, and nodes delete nothing
   * until an operator allows it. The number is derived from the time only so that two restores of
   * one backup differ. If a node has seen a later incarnation, the catalog advances past it.
   */
  public static void begin(MutableView entries, long nowMillis) {
    ClusterRecordTable.find(entries)
        .ifPresent(state -> beginAfter(entries, state.epoch(), nowMillis));
  }

  static void beginAfter(MutableView entries, Epoch latest, long nowMillis) {
    Epoch first = new Epoch(Math.max(latest.incarnation() + 1, nowMillis / 1000), 0);
    ClusterRecordTable.set(entries, first, first, true);
    SessionRules.endAll(entries);
    NodeMembershipRules.clearStrayWatermarks(entries);
  }

  static Done allowDeletes(Transaction tx, ClusterChange.AllowDeletes change) {
    ClusterRecord state = ClusterRecordTable.state(tx.entries());
    if (state.epoch().incarnation() != change.incarnation()) {
      throw new Refusal(
          RefusalReason.CONFLICT, "the catalog was restored again meanwhile; accept it again");
    }
    ClusterRecordTable.set(tx.entries(), state.epoch(), state.fence(), false);
    return Done.DONE;
  }
}
