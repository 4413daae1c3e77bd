package io.onefold.core.member;

import io.onefold.core.call.Address;
import io.onefold.core.codec.Fixed;
import io.onefold.core.manifest.NodeId;

/**
 * A storage node, as the catalog knows it.
 *
 * @param process the identity of the data folder that holds it
 * @param alone whether its process runs without others, so that the node is its own failure domain
 */
public record Member(
    NodeId id, @Fixed long process, Address address, String zone, boolean alone, Duty duty) {
  /** An extent has no two replicas in one domain. */
  public String domain() {
    return alone ? id.toString() : zone;
  }

  public Member with(Duty newDuty) {
    return new Member(id, process, address, zone, alone, newDuty);
  }
}
