package io.onefold.oracle.group;

import io.onefold.core.call.Address;
import java.util.List;
import java.util.Optional;

/**
 * What an oracle says of itself.
 *
 * @param group the Raft group that its folder belongs to, if any
 * @param restored whether its folder holds a backup that has not founded a group yet
 * @param term its Raft term, while Raft runs
 */
public record Standing(
    PeerId id, Optional<Long> group, boolean restored, List<Address> join, Optional<Long> term) {
  public boolean isBlank() {
    return group.isEmpty() && !restored;
  }
}
