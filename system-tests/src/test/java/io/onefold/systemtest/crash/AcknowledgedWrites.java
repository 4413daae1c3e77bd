package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collection;
import java.util.HashSet;
import java.util.Set;

/** Which numbered things must and may exist, by what a child has tried and was told. */
final class AcknowledgedWrites {
  private final Set<Long> required = new HashSet<>();
  private final Set<Long> allowed = new HashSet<>();
  private long unused = 1;

  /** A number that no child has used, nor any later one. */
  long firstUnused() {
    return unused;
  }

  /** What a child has found at its start counts as acknowledged, as a read does. */
  void observe(String event, long number) {
    unused = Math.max(unused, number + 1);
    switch (event) {
      case "storing" -> allowed.add(number);
      case "stored", "found" -> required.add(number);
      case "releasing" -> required.remove(number);
      case "released" -> allowed.remove(number);
      default -> throw new AssertionError("unknown event " + event);
    }
  }

  void requireKept(Collection<Long> present) {
    assertThat(required).as("acknowledged, and so to be present").isSubsetOf(present);
    assertThat(present).as("present, and so stored and not released").isSubsetOf(allowed);
  }
}
