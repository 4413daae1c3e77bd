package io.onefold.oracle.session;

import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.member.ClusterState;
import io.onefold.core.table.Editable;
import io.onefold.oracle.state.Transaction;

/** What happens to a catalog that is older than the nodes' data. */
public final class Incarnations {
  private Incarnations() {}

  /**
   * Makes restored entries a new incarnation: all earlier names are behind the fence, and nodes
   * delete nothing until an operator allows it. The number comes from the time only so that two
   * restores of one backup differ; a node that has seen a later one makes the catalog go past it.
   */
  public static void begin(Editable entries, long nowMillis) {
    Epochs.find(entries).ifPresent(state -> beginAfter(entries, state.epoch(), nowMillis));
  }

  static void beginAfter(Editable entries, Epoch latest, long nowMillis) {
    Epoch first = new Epoch(Math.max(latest.incarnation() + 1, nowMillis / 1000), 0);
    Epochs.set(entries, first, first, true);
    Sessions.endAll(entries);
    Registry.forgetSweeps(entries);
  }

  static Done allowDeletes(Transaction tx, ClusterChange.AllowDeletes change) {
    ClusterState state = Epochs.state(tx.entries());
    if (state.epoch().incarnation() != change.incarnation()) {
      throw new Refusal(
          Reason.CONFLICT, "the catalog was restored again meanwhile; accept it again");
    }
    Epochs.set(tx.entries(), state.epoch(), state.fence(), false);
    return Done.DONE;
  }
}
