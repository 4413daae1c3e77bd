package io.onefold.coordinator.range;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.coordinator.hint.FoundExtent;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class RelatedExtentPartitionerTest {
  private static FoundExtent extent(long prefix, long weight, Long... features) {
    return new FoundExtent(
        prefix, List.of(new NodeId(1)), true, weight, List.of(features), List.of());
  }

  private static List<Set<Long>> prefixes(List<List<FoundExtent>> groups) {
    return groups.stream()
        .map(group -> group.stream().map(FoundExtent::prefix).collect(toSet()))
        .toList();
  }

  @Test
  void relatedExtentsStayTogetherAndTheGroupsAreEven() {
    List<FoundExtent> found =
        LongStream.range(0, 800).mapToObj(prefix -> extent(prefix, 10, prefix % 80)).toList();

    List<Set<Long>> groups = prefixes(RelatedExtentPartitioner.group(found, 4, 1_000_000));

    assertThat(groups).hasSize(8).allMatch(group -> group.size() == 100);
    assertThat(groups.stream().flatMap(Set::stream)).doesNotHaveDuplicates();
    assertThat(groups)
        .allMatch(group -> group.stream().allMatch(prefix -> group.contains((prefix + 80) % 800)));
  }

  @Test
  void aSetThatIsTooHeavyIsPartedWhereItSharesLeast() {
    List<FoundExtent> chain =
        List.of(
            extent(1, 10, 1L, 2L),
            extent(2, 10, 1L, 2L, 3L),
            extent(3, 10, 3L, 4L, 5L),
            extent(4, 10, 4L, 5L));

    assertThat(prefixes(RelatedExtentPartitioner.group(chain, 1, 30)))
        .containsExactlyInAnyOrder(Set.of(1L, 2L), Set.of(3L, 4L));
  }

  @Test
  void anExtentThatTwoRangesFoundIsPlannedOnceWithAllItsHolders() {
    FoundExtent elsewhere =
        new FoundExtent(1, List.of(new NodeId(2)), false, 10, List.of(8L), List.of());

    assertThat(RelatedExtentPartitioner.group(List.of(extent(1, 10, 7L), elsewhere), 4, 100))
        .containsExactly(
            List.of(
                new FoundExtent(
                    1,
                    List.of(new NodeId(1), new NodeId(2)),
                    true,
                    10,
                    List.of(7L, 8L),
                    List.of())));
  }

  @Test
  void versionsOfOneExtentStayTogetherThoughTheyExceedAWorkersShare() {
    List<FoundExtent> versions =
        LongStream.range(0, 300).mapToObj(prefix -> extent(prefix, 400, 7L)).toList();

    assertThat(RelatedExtentPartitioner.group(versions, 4, 300_000)).hasSize(1);
  }

  @Test
  void aLargeConnectedSetIsSharedAmongTheWorkers() {
    List<FoundExtent> chain =
        LongStream.range(0, 2000)
            .mapToObj(prefix -> extent(prefix, 50, prefix, prefix + 1))
            .toList();

    assertThat(RelatedExtentPartitioner.group(chain, 4, 300_000))
        .hasSize(4)
        .allMatch(group -> group.size() == 500);
  }
}
