package io.onefold.core.topology;

import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;

/**
 * What a process and the catalog have agreed on, as its nodes need to know it.
 *
 * @param acknowledged the latest epoch that the catalog has recorded as known to the process
 */
public record AcknowledgedCatalogState(Epoch acknowledged, boolean deletesHeld) {
  /**
   * Refuses a node's deletion unless it is for the catalog incarnation that the process has checked
   * its nodes against, and deletes are not on hold.
   */
  public void requireDeletesAllowed(NodeId node, long incarnation) {
    if (deletesHeld || acknowledged.incarnation() != incarnation) {
      throw new Refusal(
          RefusalReason.FOREIGN,
          "node " + node + " deletes nothing for a catalog that was restored");
    }
  }
}
