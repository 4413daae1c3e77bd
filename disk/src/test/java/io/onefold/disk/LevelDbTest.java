package io.onefold.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.table.Cursor;
import io.onefold.core.table.Database;
import io.onefold.core.table.Key;
import io.onefold.core.table.Overlay;
import io.onefold.core.table.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LevelDbTest {
  private static final Table<String> TEXTS = new Table<>('T', String.class);
  private static final int ROWS = 2_000;

  @TempDir Path folder;

  private LevelDb open() {
    return LevelDb.open(folder, 4 << 20);
  }

  private static void fill(LevelDb database) {
    Overlay changes = new Overlay(database);
    Random random = new Random(1);
    for (int row = 0; row < ROWS; row++) {
      TEXTS.put(changes, Key.EMPTY.number(row), new BigInteger(1_000, random).toString(36));
    }
    database.commit(changes.changes());
  }

  private static void deleteAll(LevelDb database) {
    Overlay changes = new Overlay(database);
    TEXTS.all(database).forEach(row -> TEXTS.delete(changes, row.key()));
    database.commit(changes.changes());
  }

  @Test
  void commitsComeBackInOrderAfterReopening() {
    try (LevelDb database = open()) {
      fill(database);
      database.put(new byte[] {'U'}, new byte[1]);
    }
    try (LevelDb database = open()) {
      assertThat(
              TEXTS.page(database, Key.EMPTY, Key.EMPTY.number(100), ROWS).stream()
                  .map(row -> row.key().reader().number()))
          .isEqualTo(LongStream.range(100, ROWS).boxed().toList());
      assertThat(TEXTS.page(database, Key.EMPTY.fixed(9, 1), Key.EMPTY, 1)).isEmpty();
    }
  }

  @Test
  void aSnapshotOutlastsDeletesAndThenTheirSpaceReturns() {
    try (LevelDb database = open()) {
      fill(database);
      database.compact();
      assertThat(Folders.size(folder)).isGreaterThan(300_000);
      try (Database.Snapshot before = database.snapshot()) {
        deleteAll(database);
        assertThat(TEXTS.all(database)).isEmpty();
        assertThat(TEXTS.all(before)).hasSize(ROWS);
      }
      database.compact();
      assertThat(Folders.size(folder)).isLessThan(100_000);
    }
  }

  @Test
  void whatDiedBeforeItsFirstFlushTakesNoSpaceEither() {
    try (LevelDb database = open()) {
      fill(database);
      deleteAll(database);
      database.compact();
      assertThat(Folders.size(folder)).isLessThan(100_000);
    }
  }

  @Test
  void aCursorOutlivesClosingButNoNewCallIsTaken() {
    LevelDb database = open();
    fill(database);
    Cursor closedTwice = database.scanAll();
    closedTwice.close();
    closedTwice.close();
    try (Cursor cursor = database.scanAll()) {
      database.close();
      assertThatThrownBy(() -> database.get(new byte[1])).hasMessageContaining("is closed");
      assertThatThrownBy(this::open).isInstanceOf(UncheckedIOException.class);
      assertThat(cursor.next()).isTrue();
    }
    open().close();
  }

  @Test
  void aDamagedTableFailsAScanRatherThanShortenIt() throws IOException {
    try (LevelDb database = open()) {
      fill(database);
      database.compact();
    }
    Path table =
        Folders.list(folder).stream()
            .filter(file -> file.toString().matches(".*\\.(sst|ldb)"))
            .findAny()
            .orElseThrow();
    byte[] good = Files.readAllBytes(table);
    for (int at : List.of(100, good.length / 2, good.length - 4_000)) {
      byte[] bytes = good.clone();
      bytes[at] ^= 1;
      Files.write(table, bytes);
      try (LevelDb database = open()) {
        assertThatThrownBy(() -> TEXTS.all(database))
            .as("byte %d", at)
            .isInstanceOf(UncheckedIOException.class);
      }
    }
  }

  @Test
  void tablesWithoutTheirManifestAreRefusedRatherThanReplaced() {
    try (LevelDb database = open()) {
      fill(database);
      database.compact();
    }
    Folders.delete(folder.resolve("CURRENT"));
    assertThatThrownBy(this::open).isInstanceOf(UncheckedIOException.class);
    assertThat(Folders.size(folder)).isGreaterThan(300_000);
  }
}
