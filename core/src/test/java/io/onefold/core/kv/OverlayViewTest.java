package io.onefold.core.kv;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class OverlayViewTest {
  private static final Table<Long> NUMBERS = new Table<>('N', Long.class);
  private static final Table<Long> NEIGHBOURS = new Table<>('O', Long.class);

  private static Map<String, Long> scan(KeyValueView view, String prefix, String from) {
    Map<String, Long> rows = new LinkedHashMap<>();
    NUMBERS
        .page(view, TableKey.EMPTY.textPrefix(prefix), TableKey.EMPTY.text(from), 100)
        .forEach(row -> assertThat(rows.put(row.key().reader().text(), row.value())).isNull());
    return rows;
  }

  private static void edit(MutableView entries, NavigableMap<String, Long> model, Random random) {
    for (long step = random.nextInt(30); step > 0; step--) {
      String key = Integer.toString(random.nextInt(27), 3);
      if (random.nextBoolean()) {
        NUMBERS.put(entries, TableKey.EMPTY.text(key), step);
        model.put(key, step);
      } else {
        NUMBERS.delete(entries, TableKey.EMPTY.text(key));
        model.remove(key);
      }
    }
  }

  @Test
  void stackedOverlaysReadAsOneSortedMapAndLeaveTheirBaseAlone() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      NavigableMap<String, Long> model = new TreeMap<>();
      InMemoryKeyValueStore base = new InMemoryKeyValueStore();
      NEIGHBOURS.put(base, TableKey.EMPTY, 1L);
      edit(base, model, random);
      Map<String, Long> before = Map.copyOf(model);
      OverlayView middle = new OverlayView(base);
      edit(middle, model, random);
      OverlayView top = new OverlayView(middle);
      edit(top, model, random);

      String prefix = List.of("", "1", "20").get(random.nextInt(3));
      String from = Integer.toString(random.nextInt(27), 3);
      assertThat(scan(top, prefix, from).entrySet())
          .as("seed %d", seed)
          .containsExactlyElementsOf(
              model.tailMap(from).entrySet().stream()
                  .filter(row -> row.getKey().startsWith(prefix))
                  .toList());
      assertThat(NUMBERS.get(top, TableKey.EMPTY.text(from)))
          .isEqualTo(Optional.ofNullable(model.get(from)));
      assertThat(scan(base, "", "")).isEqualTo(before);
      top.applyTo(middle);
      middle.applyTo(base);
      assertThat(scan(base, "", "")).isEqualTo(model);
    }
  }

  @Test
  void anEmptyValueIsRefusedSinceItWouldReadAsDeleted() {
    assertThatThrownBy(
            () -> new OverlayView(new InMemoryKeyValueStore()).put(new byte[1], new byte[0]))
        .isInstanceOf(IllegalArgumentException.class);
  }
}
