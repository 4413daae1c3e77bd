package io.onefold.coordinator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.coordinator.plan.BaseRetirementPlanner.UnusedBase;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PatchDescriptor;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BaseRetirementPlannerTest {
  private static final Fingerprint LEFT = new Fingerprint(1, 0, 0, 0);
  private static final Fingerprint RIGHT = new Fingerprint(2, 0, 0, 0);

  @Test
  void aBaseGoesWithOneUserAndStaysWithTwo() {
    assertThat(BaseRetirementPlanner.plan(List.of(unused(LEFT, patch(1, LEFT))))).hasSize(1);
    assertThat(BaseRetirementPlanner.plan(List.of(unused(LEFT, patch(1, LEFT), patch(2, LEFT)))))
        .isEmpty();
  }

  @Test
  void aBaseStaysIfExpandingItsPatchWouldAlsoUndoWhatAKeptBaseSaves() {
    PatchDescriptor both = patch(1, LEFT, RIGHT);
    assertThat(BaseRetirementPlanner.plan(List.of(unused(LEFT, both), unused(RIGHT, both))))
        .hasSize(2);
    assertThat(
            BaseRetirementPlanner.plan(
                List.of(unused(LEFT, both), unused(RIGHT, both, patch(2, RIGHT)))))
        .isEmpty();
  }

  private static UnusedBase unused(Fingerprint base, PatchDescriptor... patches) {
    return new UnusedBase(base, 1_000, Set.of(patches));
  }

  private static PatchDescriptor patch(int number, Fingerprint... bases) {
    return new PatchDescriptor(
        new Fingerprint(0, number, 0, 0),
        1_000 * bases.length,
        10,
        DedupScope.CLUSTER,
        Stream.of(bases).map(base -> new PatchDescriptor.BaseRange(base, 0, 1_000)).toList());
  }
}
