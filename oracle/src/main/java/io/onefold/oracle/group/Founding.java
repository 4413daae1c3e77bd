package io.onefold.oracle.group;

import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Decides which group an oracle without one takes a seat in. */
public final class Founding {
  private Founding() {}

  /**
   * A blank oracle joins the group that it finds. A group is founded only when every oracle has
   * answered that it has none, since one that is silent may hold the catalog.
   *
   * @param newGroup the id for a group that this oracle founds
   * @throws Refusal that says what the oracle waits for
   */
  public static Seat decide(Standing self, Map<Address, Standing> answers, long newGroup) {
    List<Address> join = self.join();
    Map<Address, Standing> others = new HashMap<>(answers);
    others.values().removeIf(other -> other.id().equals(self.id()));
    Set<Long> groups =
        others.values().stream()
            .flatMap(other -> other.group().stream())
            .collect(Collectors.toSet());
    if (self.isBlank() && groups.size() == 1) {
      return new Seat(groups.iterator().next(), false);
    }
    List<Address> holders =
        join.stream().filter(at -> others.containsKey(at) && !others.get(at).isBlank()).toList();
    List<Address> silent = join.stream().filter(at -> !answers.containsKey(at)).toList();
    if (self.restored() && !holders.isEmpty()) {
      throw waiting(
          "it holds a restored catalog, so the catalog folders at %s must be emptied", holders);
    } else if (groups.size() > 1) {
      throw waiting(
          "the oracles at %s hold different catalogs; empty the wrong one's folder", holders);
    } else if (!silent.isEmpty()) {
      throw waiting("a catalog is founded only when all oracles answer, and %s did not", silent);
    } else if (!holders.isEmpty()) {
      throw waiting("it waits for the restored oracle at %s", holders);
    } else if (self.isBlank() && !join.isEmpty() && others.containsKey(join.get(0))) {
      throw waiting("it waits for %s to found the catalog", join.subList(0, 1));
    } else if (others.values().stream().anyMatch(other -> !other.join().equals(self.join()))) {
      throw waiting("not all of %s have the same --join, in the same order", join);
    }
    return new Seat(newGroup, true);
  }

  private static Refusal waiting(String reason, List<Address> addresses) {
    String list = addresses.stream().map(Address::toString).collect(Collectors.joining(", "));
    return new Refusal(Reason.UNAVAILABLE, reason.replace("%s", list));
  }
}
