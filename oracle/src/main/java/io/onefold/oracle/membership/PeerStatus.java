package io.onefold.oracle.membership;

import io.onefold.core.rpc.ProcessAddress;
import java.util.List;
import java.util.Optional;

/**
 * The status that an oracle reports to its peers.
 *
 * @param group the Raft group that its folder belongs to, if any
 * @param restored whether its folder holds a backup that has not founded a group yet
 * @param term its Raft term, while Raft runs
 */
public record PeerStatus(
    PeerId id,
    Optional<Long> group,
    boolean restored,
    List<ProcessAddress> join,
    Optional<Long> term) {
  public boolean isBlank() {
    return group.isEmpty() && !restored;
  }
}
