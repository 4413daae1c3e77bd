package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.TableKey;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.BloomFilteredIndex;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.BlockRow;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.pack.BlockLocation;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BloomFilteredIndexTest {
  private static final BlockRow ROW = new BlockRow(new BlockLocation(1, 0, 100), 47, 1);

  private final Random random = new Random(1);
  private final List<Fingerprint> stored = new ArrayList<>();
  private final AtomicInteger lookUps = new AtomicInteger();
  private LevelDb disk;

  @BeforeEach
  void open(@TempDir Path folder) {
    disk = LevelDb.open(folder, 1 << 20);
  }

  @AfterEach
  void close() {
    disk.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 512, 1 << 20})
  void noStoredKeyIsEverHidden(int filterBytes) {
    disk.commit(newRows(3000));
    BloomFilteredIndex index = new BloomFilteredIndex(disk, filterBytes);

    for (int commit = 0; commit < 20; commit++) {
      index.commit(newRows(50), NodeStateRow.EMPTY);

      assertThat(stored).allMatch(name -> IndexTables.BLOCKS.get(index, name.key()).isPresent());
      assertThat(stored).allMatch(name -> index.get(extentKey(name)) != null);
    }
  }

  @Test
  void absentKeysSeldomReachTheDisk() {
    disk.commit(newRows(3000));
    BloomFilteredIndex index = new BloomFilteredIndex(counting(), 1 << 20);
    for (int commit = 0; commit < 10; commit++) {
      index.commit(newRows(1), NodeStateRow.EMPTY);
    }

    for (int miss = 0; miss < 1000; miss++) {
      assertThat(IndexTables.BLOCKS.get(index, Fingerprint.random(random).key())).isEmpty();
    }
    IndexTables.BLOCKS.get(index, stored.get(0).key());

    assertThat(lookUps.get()).isBetween(1, 20);
  }

  private KeyValueView newRows(int count) {
    InMemoryKeyValueStore rows = new InMemoryKeyValueStore();
    for (int i = 0; i < count; i++) {
      Fingerprint name = Fingerprint.random(random);
      stored.add(name);
      IndexTables.BLOCKS.put(rows, name.key(), ROW);
      rows.put(extentKey(name), new byte[] {1});
    }
    return rows;
  }

  /**
   * Uses a fingerprint other than the block's. With the same one, the block's filter bits would
   * hide a missing extent key.
   */
  private static byte[] extentKey(Fingerprint block) {
    return TableKey.EMPTY
        .fixed(IndexTables.EXTENTS.letter(), 1)
        .raw(Fingerprint.ofExtent(List.of(block)).key().bytes())
        .bytes();
  }

  private Database counting() {
    InvocationHandler counter =
        (proxy, method, arguments) -> {
          lookUps.addAndGet(method.getName().equals("get") ? 1 : 0);
          return method.invoke(disk, arguments);
        };
    return (Database)
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {Database.class}, counter);
  }
}
