package io.onefold.oracle.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.kv.InMemoryKeyValueStore;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RowCacheTest {
  private final InMemoryKeyValueStore entries = new InMemoryKeyValueStore();
  private final RowCache rows = new RowCache(entries);

  @Test
  void keysThatShareASlotKeepTheirOwnValues() {
    Random random = new Random(1);
    for (int i = 0; i < 5000; i++) {
      byte[] value = new byte[1 + random.nextInt(2000)];
      random.nextBytes(value);
      entries.put(anyKey(random), value);
    }

    for (int i = 0; i < 50_000; i++) {
      byte[] key = anyKey(random);
      assertThat(rows.get(key)).isEqualTo(entries.get(key));
    }
  }

  @Test
  void onlyShortRowsAreRemembered() {
    byte[] brief = {1};
    byte[] lengthy = {2};
    entries.put(brief, new byte[100]);
    entries.put(lengthy, new byte[2000]);
    assertThat(rows.get(brief)).hasSize(100);
    assertThat(rows.get(lengthy)).hasSize(2000);

    entries.put(brief, new byte[1]);
    entries.put(lengthy, new byte[1]);

    assertThat(rows.get(brief)).hasSize(100);
    assertThat(rows.get(lengthy)).hasSize(1);
  }

  private static byte[] anyKey(Random random) {
    return new byte[] {(byte) random.nextInt(100), (byte) random.nextInt(100)};
  }
}
