package io.onefold.coordinator.range;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import org.junit.jupiter.api.Test;

class PatchPhasesTest {
  private static FoundExtent extent(long prefix, Long... sketch) {
    return new FoundExtent(prefix, List.of(new NodeId(1)), true, 10, List.of(), List.of(sketch));
  }

  @Test
  void aNearCopyOfAnExtentInAnEarlierGroupWaits() {
    FoundExtent original = extent(1, 1L, 2L, 3L, 4L);
    FoundExtent nearCopy = extent(2, 1L, 2L, 3L, 5L);
    FoundExtent unrelated = extent(3, 6L, 7L);

    PatchPhases phases = PatchPhases.of(List.of(List.of(original), List.of(nearCopy, unrelated)));

    assertThat(phases.first()).containsExactly(List.of(original), List.of(unrelated));
    assertThat(phases.second()).containsExactly(nearCopy);
  }

  @Test
  void anUnusedExtentIsInBothPhasesIfOneThatWaitsHasItsBlocks() {
    List<NodeId> holders = List.of(new NodeId(1));
    FoundExtent original = extent(1, 1L, 2L);
    FoundExtent nearCopy = new FoundExtent(2, holders, true, 10, List.of(9L), List.of(1L, 2L));
    FoundExtent unused = new FoundExtent(3, holders, true, 10, List.of(9L), List.of());
    FoundExtent otherUnused = new FoundExtent(4, holders, true, 10, List.of(8L), List.of());

    PatchPhases phases =
        PatchPhases.of(List.of(List.of(original), List.of(nearCopy, unused, otherUnused)));

    assertThat(phases.first()).containsExactly(List.of(original), List.of(unused, otherUnused));
    assertThat(phases.second()).containsExactly(nearCopy, unused);
  }

  @Test
  void nearCopiesInOneGroupDoNotWait() {
    List<FoundExtent> group = List.of(extent(1, 1L, 2L), extent(2, 1L, 2L));

    assertThat(PatchPhases.of(List.of(group)))
        .isEqualTo(new PatchPhases(List.of(group), List.of()));
  }

  @Test
  void anExtentThatSharesLittleOrHasNoSketchDoesNotWait() {
    List<List<FoundExtent>> groups =
        List.of(List.of(extent(1, 1L, 2L)), List.of(extent(2, 1L, 3L, 4L, 5L, 6L), extent(3)));

    assertThat(PatchPhases.of(groups)).isEqualTo(new PatchPhases(groups, List.of()));
  }

  @Test
  void anExtentDoesNotWaitForOneThatWaitsItself() {
    FoundExtent first = extent(1, 1L, 2L);
    FoundExtent second = extent(2, 2L, 3L);
    FoundExtent third = extent(3, 3L, 4L);

    PatchPhases phases = PatchPhases.of(List.of(List.of(first), List.of(second), List.of(third)));

    assertThat(phases.first()).containsExactly(List.of(first), List.of(third));
    assertThat(phases.second()).containsExactly(second);
  }
}
