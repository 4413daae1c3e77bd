package io.onefold.disk;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.InMemoryKeyValueStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Opens the files that a crash or a bad disk leaves of a real database. */
class LevelDbLogRecoveryTest {
  private static final int SECTOR = 512;
  private static final int BLOCK = 32 << 10;
  private static final int MAPPED = 64 << 10;

  @TempDir Path root;
  private final Random random = new Random(7);
  private int copies;

  private static LevelDb open(Path folder) {
    return LevelDb.open(folder, 16 << 20);
  }

  private static void commit(LevelDb database, int key, byte[] value) {
    InMemoryKeyValueStore changes = new InMemoryKeyValueStore();
    changes.put(new byte[] {(byte) key}, value);
    database.commit(changes);
  }

  private byte[] value(int length) {
    byte[] value = new byte[length];
    for (int i = 0; i < length; i++) {
      value[i] = (byte) (1 + random.nextInt(255));
    }
    return value;
  }

  private static Path newest(Path folder, String pattern) {
    return DurableFiles.list(folder).stream()
        .filter(file -> file.getFileName().toString().matches(pattern))
        .reduce((earlier, later) -> later)
        .orElseThrow();
  }

  private static Path log(Path folder) {
    return newest(folder, "\\d+\\.log");
  }

  private static Path manifest(Path folder) {
    return newest(folder, "MANIFEST-\\d+");
  }

  /** The length of a file without the zeros that it was extended with. */
  private static int written(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    int end = bytes.length;
    while (end > 0 && bytes[end - 1] == 0) {
      end--;
    }
    return end;
  }

  private Path copy(Path folder) throws IOException {
    Path copy = Files.createDirectory(root.resolve("copy" + copies++));
    for (Path file : DurableFiles.list(folder)) {
      Files.copy(file, copy.resolve(file.getFileName()));
    }
    return copy;
  }

  /** A database as a kill leaves it, and the offset in its log at which each commit ends. */
  private record Killed(Path folder, List<Integer> ends) {}

  private Killed killedAfter(byte[]... values) throws IOException {
    Path live = root.resolve("live" + copies++);
    List<Integer> ends = new ArrayList<>();
    try (LevelDb database = open(live)) {
      for (byte[] value : values) {
        commit(database, 1 + ends.size(), value);
        ends.add(written(log(live)));
      }
      return new Killed(copy(live), ends);
    }
  }

  private static List<Integer> keys(Path folder) {
    List<Integer> keys = new ArrayList<>();
    try (LevelDb database = open(folder);
        Cursor row = database.scanAll()) {
      while (row.next()) {
        keys.add((int) row.key()[0]);
      }
    }
    return keys;
  }

  private static void assertRefused(Path folder, Path file) throws IOException {
    byte[] before = Files.readAllBytes(file);
    assertThatThrownBy(() -> open(folder).close())
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining(file.getFileName() + " is damaged");
    assertThat(file).hasBinaryContent(before);
  }

  @Test
  void aLastRecordThatIsCutShortOrLacksSomeSectorsIsDropped() throws IOException {
    for (int round = 0; round < 40; round++) {
      // Some second records end just before a sector or a block, which splits the next header.
      int second = round % 2 == 0 ? random.nextInt(50_000) : BLOCK - 157 + round / 2;
      int third = 1 + random.nextInt(round % 3 == 0 ? 300 : 150_000);
      Killed killed = killedAfter(value(100), value(1 + second), value(third));
      int start = killed.ends().get(1);
      int end = killed.ends().get(2);
      byte[] bytes = Files.readAllBytes(log(killed.folder()));
      int at = start + random.nextInt(end - start);
      switch (random.nextInt(3)) {
        case 0 -> bytes = Arrays.copyOf(bytes, at);
        case 1 -> Arrays.fill(bytes, at, end, (byte) 0);
        default -> {
          int lost = random.nextBoolean() ? (start + 6) / SECTOR : (end - 1) / SECTOR;
          for (int sector = start / SECTOR; sector * SECTOR < end; sector++) {
            if (sector == lost || random.nextInt(40) == 0) {
              Arrays.fill(bytes, Math.max(start, sector * SECTOR), (sector + 1) * SECTOR, (byte) 0);
            }
          }
        }
      }
      Files.write(log(killed.folder()), bytes);
      assertThat(keys(killed.folder())).as("round %d", round).containsExactly(1, 2);
    }
  }

  @Test
  void aTornRecordMayHoldAnotherDatabasesLog() throws IOException {
    Killed other = killedAfter(value(10));
    byte[] inner = Arrays.copyOf(Files.readAllBytes(log(other.folder())), other.ends().get(0));
    byte[] outer = value(2_000);
    System.arraycopy(inner, 0, outer, 1_000, inner.length);
    Killed killed = killedAfter(value(10), outer);
    byte[] bytes = Files.readAllBytes(log(killed.folder()));
    Arrays.fill(bytes, killed.ends().get(0), SECTOR, (byte) 0);
    Files.write(log(killed.folder()), bytes);
    assertThat(keys(killed.folder())).containsExactly(1);
  }

  @Test
  void aChangedByteBeforeTheLastRecordIsRefused() throws IOException {
    Killed killed = killedAfter(value(20), value(20), value(70_000), value(20));
    Path log = log(killed.folder());
    byte[] good = Files.readAllBytes(log);
    for (int at = 0; at < killed.ends().get(2); at += at % BLOCK < 120 ? 1 : (BLOCK - 120) / 8) {
      for (int change : new int[] {1, 0x80, good[at]}) {
        if (change != 0) {
          byte[] bytes = good.clone();
          bytes[at] ^= (byte) change;
          Files.write(log, bytes);
          assertRefused(killed.folder(), log);
        }
      }
    }
  }

  @Test
  void zeroedRecordsBeforeTheLastAreRefused() throws IOException {
    Killed killed = killedAfter(value(20), value(5_000), value(20));
    byte[] bytes = Files.readAllBytes(log(killed.folder()));
    Arrays.fill(bytes, 0, 4_096, (byte) 0);
    Files.write(log(killed.folder()), bytes);
    assertRefused(killed.folder(), log(killed.folder()));
  }

  @Test
  void damageJustBeforeATornRecordIsRefused() throws IOException {
    Killed killed = killedAfter(value(20), value(200), value(200));
    byte[] bytes = Files.readAllBytes(log(killed.folder()));
    bytes[killed.ends().get(1) - 5] ^= 1;
    Arrays.fill(bytes, killed.ends().get(2) - 50, MAPPED, (byte) 0);
    Files.write(log(killed.folder()), bytes);
    assertRefused(killed.folder(), log(killed.folder()));
  }

  @Test
  void aChangedByteInTheLastRecordOfAClosedLogIsRefused() throws IOException {
    Path folder = root.resolve("closed");
    try (LevelDb database = open(folder)) {
      commit(database, 1, value(200));
    }
    byte[] bytes = Files.readAllBytes(log(folder));
    bytes[100] ^= 1;
    Files.write(log(folder), bytes);
    assertRefused(folder, log(folder));
  }

  @Test
  void onlyTheNewestLogMayBeTorn() throws IOException {
    Killed killed = killedAfter(value(20), value(20), value(20));
    Path older = log(killed.folder());
    Path newer = older.resolveSibling("000009.log");
    byte[] bytes = Files.readAllBytes(older);
    Files.write(newer, Arrays.copyOfRange(bytes, killed.ends().get(1), MAPPED));
    Files.write(older, Arrays.copyOf(bytes, killed.ends().get(1) - 3));
    assertRefused(killed.folder(), older);
    Files.write(older, Arrays.copyOf(bytes, killed.ends().get(0)));
    assertRefused(killed.folder(), newer);
    Files.write(older, Arrays.copyOf(bytes, killed.ends().get(1)));
    assertThat(keys(killed.folder())).containsExactly(1, 2, 3);
  }

  @Test
  void aTornManifestIsCutUnlessItsRecordHadTakenEffect() throws IOException {
    Path live = root.resolve("live");
    Path before;
    try (LevelDb database = open(live)) {
      commit(database, 1, value(20));
      before = copy(live);
      database.compact();
    }
    int start = written(manifest(before));
    byte[] later = Files.readAllBytes(manifest(live));
    for (int kept : new int[] {3, 7, 20}) {
      byte[] torn = Arrays.copyOf(Arrays.copyOf(later, start + kept), MAPPED);
      Path crashed = copy(before);
      Files.write(manifest(crashed), torn);
      assertThat(keys(crashed)).containsExactly(1);

      Path damaged = copy(live);
      Files.write(manifest(damaged), torn);
      assertThatThrownBy(() -> open(damaged)).hasMessageContaining("000003.log is missing");
      assertThat(manifest(damaged)).hasBinaryContent(torn);
    }
    later[start + 5] ^= 1;
    Files.write(manifest(live), later);
    assertRefused(live, manifest(live));
  }

  @Test
  void aCreationThatACrashInterruptedStartsOver() throws IOException {
    for (int files = 0; files < 8; files++) {
      Path folder = Files.createDirectory(root.resolve("new" + files));
      Files.write(folder.resolve("MANIFEST-000001"), new byte[(files & 1) * MAPPED]);
      if ((files & 2) != 0) {
        Files.write(folder.resolve("CURRENT"), "MANIFEST-000001\n".getBytes(UTF_8));
      }
      if ((files & 4) != 0) {
        Files.write(folder.resolve("000003.log"), new byte[0]);
        Files.write(folder.resolve("MANIFEST-000002"), value(9));
      }
      assertThat(LevelDb.holdsData(folder)).isFalse();
      assertThat(keys(folder)).isEmpty();
    }
  }

  @Test
  void theLogOfAnOpenDatabaseIsLeftAlone() throws IOException {
    Path folder = root.resolve("open");
    try (LevelDb database = open(folder)) {
      commit(database, 1, value(20));
      assertThatThrownBy(() -> open(folder)).hasMessageContaining("in use");
      assertThat(Files.size(log(folder))).isEqualTo(MAPPED);
    }
  }
}
