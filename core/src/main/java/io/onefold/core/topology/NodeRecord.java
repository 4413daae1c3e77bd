package io.onefold.core.topology;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.ProcessAddress;

/**
 * A storage node, as the catalog knows it.
 *
 * @param process the identity of the data folder that holds it
 * @param alone whether its process runs without others, so that the node is its own failure domain
 */
public record NodeRecord(
    NodeId id,
    @FixedWidthLong long process,
    ProcessAddress address,
    String zone,
    boolean alone,
    NodeLifecycle lifecycle) {
  /** An extent has no two replicas in one domain. */
  public String domain() {
    return alone ? id.toString() : zone;
  }

  public NodeRecord with(NodeLifecycle newLifecycle) {
    return new NodeRecord(id, process, address, zone, alone, newLifecycle);
  }
}
