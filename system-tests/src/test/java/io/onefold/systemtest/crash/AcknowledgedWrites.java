package io.onefold.systemtest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collection;
import java.util.HashSet;
import java.util.Set;

/**
 * Tracks which numbered writes must and may exist, from a child's attempts and acknowledgements.
 */
final class AcknowledgedWrites {
  private final Set<Long> required = new HashSet<>();
  private final Set<Long> allowed = new HashSet<>();
  private long unused = 1;

  /** The lowest number above all that a child has used. */
  long firstUnused() {
    return unused;
  }

  /**
   * Records an event. A write that a child found at startup counts as acknowledged, as after a
   * read.
   */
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

  void requirePresent(Collection<Long> present) {
    assertThat(required).as("acknowledged, and so to be present").isSubsetOf(present);
    assertThat(present).as("present, and so stored and not released").isSubsetOf(allowed);
  }
}
