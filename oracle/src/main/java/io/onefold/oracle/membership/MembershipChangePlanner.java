package io.onefold.oracle.membership;

import static java.util.Objects.requireNonNull;

import io.onefold.core.rpc.ProcessAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Plans the membership changes that make the Raft group match the join list. */
public final class MembershipChangePlanner {
  private MembershipChangePlanner() {}

  /**
   * Returns the members after the next change, which adds at most one oracle, or empty if no change
   * is due. An oracle that is only unreachable stays a member.
   *
   * @param members each with the address at which it was added
   */
  public static Optional<Map<PeerId, ProcessAddress>> next(
      PeerStatus leader,
      Map<PeerId, ProcessAddress> members,
      Map<ProcessAddress, PeerStatus> answers) {
    Map<PeerId, ProcessAddress> present = new HashMap<>();
    Set<ProcessAddress> answered = new HashSet<>();
    for (ProcessAddress address : leader.join()) {
      PeerStatus other = answers.get(address);
      if (other != null && other.group().equals(leader.group())) {
        if (!Set.copyOf(other.join()).equals(Set.copyOf(leader.join()))) {
          // The list is being changed, and leaders would undo each other's work.
          return Optional.empty();
        }
        present.put(other.id(), address);
        answered.add(address);
      }
    }
    boolean allPresent = answered.containsAll(leader.join());
    Map<PeerId, ProcessAddress> next = new HashMap<>(members);
    next.keySet()
        .removeIf(
            id ->
                !id.equals(leader.id())
                    && !present.containsKey(id)
                    && (allPresent || answered.contains(members.get(id))));
    Optional<PeerId> newcomer =
        present.keySet().stream().filter(id -> !members.containsKey(id)).findFirst();
    if (newcomer.isEmpty() && (!allPresent || present.isEmpty() || next.equals(members))) {
      return Optional.empty();
    }
    newcomer.ifPresent(id -> next.put(id, requireNonNull(present.get(id))));
    next.replaceAll(present::getOrDefault);
    return Optional.of(next);
  }
}
