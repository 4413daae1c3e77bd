package io.onefold.loadgen.generate;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.loadgen.dataset.SyntheticObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DataSetGeneratorTest {
  private static final List<DuplicateTableRow> TABLE =
      List.of(
          new DuplicateTableRow(9001, 1),
          new DuplicateTableRow(3000, 2),
          new DuplicateTableRow(700, 5),
          new DuplicateTableRow(90, 40),
          new DuplicateTableRow(1, 500));

  private static List<List<Long>> objects(DataSetGenerator generator) {
    List<List<Long>> objects = new ArrayList<>();
    generator.forEach(
        object ->
            objects.add(
                IntStream.range(0, (int) SyntheticObject.blocksIn(object.size()))
                    .mapToObj(((SyntheticObject) object).blocks()::applyAsLong)
                    .toList()));
    return objects;
  }

  private static <T> List<DuplicateTableRow> tableOf(Stream<T> things) {
    return things.collect(groupingBy(thing -> thing, Collectors.counting())).values().stream()
        .collect(groupingBy(count -> count, TreeMap::new, Collectors.counting()))
        .entrySet()
        .stream()
        .map(row -> new DuplicateTableRow(row.getValue(), row.getKey()))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"16, 0", "16, 0.2", "7, 0.35", "64, 0.1"})
  void blocksMatchTheTableAndObjectsTheRate(int blocksPerObject, double duplication) {
    List<List<Long>> objects =
        objects(new DataSetGenerator(TABLE, 1, blocksPerObject, duplication, 1));
    assertThat(tableOf(objects.stream().flatMap(List::stream))).isEqualTo(TABLE);
    assertThat((double) objects.size() - Set.copyOf(objects).size())
        .isBetween(duplication * objects.size() - 1, duplication * objects.size() + 1);
  }

  @Test
  void objectsOfOneBlockRepeatAsTheScaledTableSays() {
    assertThat(tableOf(objects(new DataSetGenerator(TABLE, 0.1, 1, 0, 1)).stream()))
        .containsExactly(
            new DuplicateTableRow(900, 1),
            new DuplicateTableRow(300, 2),
            new DuplicateTableRow(70, 5),
            new DuplicateTableRow(9, 40));
  }

  @Test
  void theSeedDecidesTheData() {
    assertThat(objects(new DataSetGenerator(TABLE, 1, 16, 0.2, 7)))
        .isEqualTo(objects(new DataSetGenerator(TABLE, 1, 16, 0.2, 7)))
        .isNotEqualTo(objects(new DataSetGenerator(TABLE, 1, 16, 0.2, 8)));
  }

  @Test
  void refusesMoreDuplicateObjectsThanTheBlocksAllow() {
    assertThatThrownBy(() -> new DataSetGenerator(TABLE, 1, 16, 0.6, 1))
        .hasMessageContaining("of only 0.3");
  }
}
