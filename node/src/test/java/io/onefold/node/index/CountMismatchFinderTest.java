package io.onefold.node.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.kv.TableKey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CountMismatchFinderTest {
  private static final int MAX_ITEMS = 50;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 500})
  void eachWrongSumIsFoundOnceAndInOrderWithLittleMemory(int wrong) {
    Random random = new Random(wrong);
    List<Map.Entry<Long, Long>> amounts = new ArrayList<>();
    for (long item = 0; item < 20_000; item++) {
      amounts.addAll(List.of(Map.entry(item, 1L), Map.entry(item, 2L), Map.entry(item, -3L)));
    }
    Map<Long, Long> errors = new TreeMap<>();
    while (errors.size() < wrong) {
      errors.put(random.nextLong(25_000), random.nextBoolean() ? -1 : random.nextLong(1, 1L << 40));
    }
    amounts.addAll(errors.entrySet());
    Collections.shuffle(amounts, random);

    CountMismatchFinder discrepancies = new CountMismatchFinder(MAX_ITEMS);
    List<Map.Entry<Long, Long>> found = new ArrayList<>();
    int passes = 0;
    for (; !discrepancies.isComplete(); passes++) {
      amounts.forEach(
          one -> discrepancies.add(TableKey.EMPTY.number(one.getKey()).bytes(), one.getValue()));
      Map<byte[], Long> pass = discrepancies.endPass();
      assertThat(pass).hasSizeLessThanOrEqualTo(MAX_ITEMS);
      pass.forEach((item, sum) -> found.add(Map.entry(TableKey.of(item).reader().number(), sum)));
    }
    assertThat(found).containsExactlyElementsOf(errors.entrySet());
    assertThat(passes == 1).isEqualTo(wrong == 0);
  }
}
