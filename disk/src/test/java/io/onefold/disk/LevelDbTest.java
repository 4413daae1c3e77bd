package io.onefold.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.fusesource.leveldbjni.JniDBFactory;
import org.iq80.leveldb.DB;
import org.iq80.leveldb.Options;
import org.iq80.leveldb.Snapshot;
import org.jspecify.annotations.Nullable;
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
    OverlayView changes = new OverlayView(database);
    Random random = new Random(1);
    for (int row = 0; row < ROWS; row++) {
      TEXTS.put(changes, TableKey.EMPTY.number(row), new BigInteger(1_000, random).toString(36));
    }
    database.commit(changes.changes());
  }

  private static void deleteAll(LevelDb database) {
    OverlayView changes = new OverlayView(database);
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
              TEXTS.page(database, TableKey.EMPTY, TableKey.EMPTY.number(100), ROWS).stream()
                  .map(row -> row.key().reader().number()))
          .isEqualTo(LongStream.range(100, ROWS).boxed().toList());
      assertThat(TEXTS.page(database, TableKey.EMPTY.fixed(9, 1), TableKey.EMPTY, 1)).isEmpty();
    }
  }

  @Test
  void aFrozenViewOutlastsDeletesAndThenTheirSpaceReturns() {
    try (LevelDb database = open()) {
      fill(database);
      database.compact();
      assertThat(DurableFiles.size(folder)).isGreaterThan(300_000);
      try (Database.Frozen before = database.freeze()) {
        deleteAll(database);
        assertThat(TEXTS.all(database)).isEmpty();
        assertThat(TEXTS.all(before)).hasSize(ROWS);
      }
      database.compact();
      assertThat(DurableFiles.size(folder)).isLessThan(100_000);
    }
  }

  @Test
  void rowsDeletedBeforeTheirFirstFlushTakeNoSpace() {
    try (LevelDb database = open()) {
      fill(database);
      deleteAll(database);
      database.compact();
      assertThat(DurableFiles.size(folder)).isLessThan(100_000);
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
        DurableFiles.list(folder).stream()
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
    DurableFiles.delete(folder.resolve("CURRENT"));
    assertThatThrownBy(this::open).isInstanceOf(UncheckedIOException.class);
    assertThat(DurableFiles.size(folder)).isGreaterThan(300_000);
  }

  @Test
  void cursorsAndLookUpsOfAFrozenViewDoNotDisturbEachOther() {
    try (LevelDb database = open()) {
      fill(database);
      List<Table.Row<String>> rows = TEXTS.all(database);
      try (Database.Frozen view = database.freeze();
          Table<String>.Rows all = TEXTS.scan(view, TableKey.EMPTY, TableKey.EMPTY)) {
        deleteAll(database);
        database.compact();
        for (int row = 0; row < ROWS; row++) {
          assertThat(all.next()).isTrue();
          if (row % 3 == 0) {
            Table.Row<String> other = rows.get(ROWS - 1 - row);
            assertThat(TEXTS.get(view, other.key())).contains(other.value());
            assertThat(TEXTS.get(view, other.key().successor())).isEmpty();
          }
          assertThat(all.value()).isEqualTo(rows.get(row).value());
        }
        assertThat(all.next()).isFalse();
      }
    }
  }

  @Test
  void aScanFromTheStartFailsWhenNoRowCanBeRead() throws IOException {
    try (LevelDb database = open()) {
      database.put(new byte[] {'U'}, new byte[100]);
      database.compact();
    }
    for (Path file : DurableFiles.list(folder)) {
      if (file.toString().endsWith(".sst")) {
        byte[] bytes = Files.readAllBytes(file);
        bytes[5] ^= 1;
        Files.write(file, bytes);
      }
    }
    assertThatThrownBy(
            () -> {
              try (LevelDb database = open();
                  Cursor cursor = database.scanAll()) {
                cursor.next();
              }
            })
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining("checksum");
  }

  /** Holds a snapshot as format 1 releases did, until LevelDB returns an overwritten value. */
  @Test
  void openingRepairsTheStaleReadsThatASnapshotLeftBehind() throws IOException {
    Random random = new Random(1);
    Options options = new Options().createIfMissing(true).writeBufferSize(1 << 20);
    for (int attempt = 0; attempt < 30; attempt++) {
      Path stale = folder.resolve("harmed");
      Path reopened = folder.resolve("reopened");
      List.of(stale, reopened).forEach(DurableFiles::delete);
      Map<Integer, byte[]> expected = new HashMap<>();
      try (DB db = JniDBFactory.factory.open(stale.toFile(), options)) {
        Snapshot held = db.getSnapshot();
        try (held) {
          for (int step = 1; step % 250 != 0 || !hasStaleRow(db::get, expected); step++) {
            assertThat(step).as("LevelDB still has its issue 320").isLessThan(200_000);
            int row = random.nextInt(2_500);
            byte[] value = new byte[4_096];
            random.nextBytes(value);
            db.put(TableKey.EMPTY.number(1L + row).bytes(), value);
            expected.put(row, value);
          }
        }
      }
      Files.createDirectory(reopened);
      for (Path file : DurableFiles.list(stale)) {
        Files.copy(file, reopened.resolve(file.getFileName()));
      }
      try (DB db = JniDBFactory.factory.open(reopened.toFile(), options)) {
        if (!hasStaleRow(db::get, expected)) {
          continue; // A later compaction has merged the two versions.
        }
      }
      try (LevelDb database = LevelDb.open(stale, 4 << 20)) {
        assertThat(hasStaleRow(database::get, expected)).isFalse();
      }
      // That reopening began a new MANIFEST. A compaction repairs the key wherever it now lies.
      try (LevelDb database = LevelDb.open(reopened, 4 << 20)) {
        database.compact();
        assertThat(hasStaleRow(database::get, expected)).isFalse();
      }
      return;
    }
    throw new AssertionError("no stale read outlasted a restart");
  }

  @Test
  void openingRepairsAStaleReadThatTheManifestNoLongerShows() throws IOException {
    byte[] first = {'a'};
    byte[] split = {'k'};
    byte[] last = {'z'};
    byte[] latest = new byte[3 << 20]; // A table ends after 2 MiB.
    new Random(1).nextBytes(latest);
    Options options = new Options().createIfMissing(true).writeBufferSize(16 << 20);
    try (DB db = JniDBFactory.factory.open(folder.toFile(), options)) {
      // Two tables in level 2, and one in level 1. Compacting an empty range only flushes.
      for (byte[] key : List.of(first, last, first)) {
        db.put(key, key);
        db.compactRange(new byte[] {0}, new byte[] {0});
      }
      List.of(first, split, last).forEach(key -> db.put(key, key));
      Snapshot held = db.getSnapshot();
      try (held) {
        db.put(split, latest);
        db.compactRange(first, first);
      }
    }
    try (DB db = JniDBFactory.factory.open(folder.toFile(), options)) {
      assertThat(db.get(split)).as("stale, and under a new MANIFEST").isEqualTo(split);
    }

    try (LevelDb database = open()) {
      assertThat(Arrays.equals(database.get(split), latest)).isTrue();
    }
  }

  private static boolean hasStaleRow(
      Function<byte[], byte @Nullable []> get, Map<Integer, byte[]> expected) {
    return expected.entrySet().stream()
        .anyMatch(
            row ->
                !Arrays.equals(
                    get.apply(TableKey.EMPTY.number(1L + row.getKey()).bytes()), row.getValue()));
  }
}
