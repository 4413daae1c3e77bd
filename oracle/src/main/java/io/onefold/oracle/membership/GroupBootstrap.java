package io.onefold.oracle.membership;

import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Decides whether an oracle that has no Raft group joins one or founds one. */
public final class GroupBootstrap {
  private GroupBootstrap() {}

  /**
   * A blank oracle joins the group that it discovers. A group is founded only after every oracle
   * has reported that it has none, because an unreachable oracle may hold the catalog.
   *
   * @param newGroup the id to use if this oracle founds a group
   * @throws Refusal if the oracle must wait; the message says for what
   */
  public static RaftGroupIdentity decide(
      PeerStatus self, Map<ProcessAddress, PeerStatus> answers, long newGroup) {
    List<ProcessAddress> join = self.join();
    Map<ProcessAddress, PeerStatus> others = new HashMap<>(answers);
    others.values().removeIf(other -> other.id().equals(self.id()));
    Set<Long> groups =
        others.values().stream()
            .flatMap(other -> other.group().stream())
            .collect(Collectors.toSet());
    if (self.isBlank() && groups.size() == 1) {
      return new RaftGroupIdentity(groups.iterator().next(), false);
    }
    List<ProcessAddress> holders =
        join.stream().filter(at -> others.containsKey(at) && !others.get(at).isBlank()).toList();
    List<ProcessAddress> unreachable =
        join.stream().filter(at -> !answers.containsKey(at)).toList();
    if (self.restored() && !holders.isEmpty()) {
      throw waiting(
          "it holds a restored catalog, so the catalog folders at %s must be emptied", holders);
    } else if (groups.size() > 1) {
      throw waiting(
          "the oracles at %s hold different catalogs; empty the wrong one's folder", holders);
    } else if (!unreachable.isEmpty()) {
      throw waiting(
          "a catalog is founded only when all oracles answer, and %s did not", unreachable);
    } else if (!holders.isEmpty()) {
      throw waiting("it waits for the restored oracle at %s", holders);
    } else if (self.isBlank() && !join.isEmpty() && others.containsKey(join.get(0))) {
      throw waiting("it waits for %s to found the catalog", join.subList(0, 1));
    } else if (others.values().stream().anyMatch(other -> !other.join().equals(self.join()))) {
      throw waiting("not all of %s have the same --join, in the same order", join);
    }
    return new RaftGroupIdentity(newGroup, true);
  }

  private static Refusal waiting(String reason, List<ProcessAddress> addresses) {
    String list =
        addresses.stream().map(ProcessAddress::toString).collect(Collectors.joining(", "));
    return new Refusal(RefusalReason.UNAVAILABLE, reason.replace("%s", list));
  }
}
