package io.onefold.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.kv.Database;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.TableKey;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real database, on a disk whose capacity the test sets. */
class DiskBudgetTest {
  private static final int MIB = 1 << 20;

  @TempDir Path folder;
  private long capacityBytes = 1L << 40;

  private LevelDb open() {
    return LevelDb.open(
        folder, MIB, new DiskBudget(any -> capacityBytes - DurableFiles.size(folder)));
  }

  private static void fill(LevelDb database, int mebibytes) {
    Random random = new Random(1);
    InMemoryKeyValueStore rows = new InMemoryKeyValueStore();
    for (int row = 1; row <= mebibytes; row++) {
      byte[] value = new byte[MIB];
      random.nextBytes(value);
      rows.put(TableKey.EMPTY.number(row).bytes(), value);
      if (row % 8 == 0) {
        database.commit(rows);
        rows = new InMemoryKeyValueStore();
      }
    }
  }

  @Test
  void aFullCompactionUnderAFrozenViewDoesNotOverfillTheDisk() {
    try (LevelDb database = open()) {
      fill(database, 192);
      database.compact();
      InMemoryKeyValueStore amongAllTables = new InMemoryKeyValueStore();
      for (int row = 1; row <= 192; row++) {
        amongAllTables.put(TableKey.EMPTY.number(row).successor().bytes(), new byte[1]);
      }
      database.commit(amongAllTables);
      capacityBytes = (192L + 140) * MIB;
      Database.Frozen view = database.freeze();
      try (view) {
        assertThat(database.compact()).isFalse();
        assertThat(DurableFiles.size(folder)).isLessThan(capacityBytes);
        capacityBytes *= 2;
        assertThat(database.compact()).isTrue();
        assertThat(DurableFiles.size(folder)).as("both copies").isGreaterThan(2L * 192 * MIB);
      }
    }
  }

  @Test
  void aFolderThatIsRefusedOpensWithTheBytesThatTheRefusalNames() {
    try (LevelDb database = open()) {
      fill(database, 8);
    }
    long size = DurableFiles.size(folder);
    long needed = 2 * size + MIB;
    capacityBytes = size + needed - 1;
    assertThatThrownBy(this::open).hasMessageContaining("needs " + needed + " free bytes");

    capacityBytes++;
    open().close();
  }
}
