package io.onefold.oracle.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.codec.Codecs;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.disk.LevelDb;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Reads of the catalog while LevelDB is written and compacted under them. */
class StaleReadTest {
  @TempDir Path folder;
  private CatalogStore store;
  private LogCommand.Client client;

  /** An append stores its one event in the row that it names. */
  @BeforeEach
  void open() {
    CatalogRuleRegistry rules = new CatalogRuleRegistry();
    rules.onChange(
        DaemonJournalChange.Append.class,
        (tx, append) -> {
          tx.entries().put(key(append.first()), append.events().get(0));
          return Done.DONE;
        });
    store = CatalogStore.open(LevelDb.open(folder, 4 << 20), new CommandApplier(rules));
    client = apply(new LogCommand.Enrol(1));
  }

  @AfterEach
  void close() {
    store.close();
  }

  private static byte[] key(long row) {
    return TableKey.EMPTY.fixed('X', 1).fixed(row * 0x9E3779B1L, 4).bytes();
  }

  private <R> R apply(LogCommand<R> command) {
    byte[] entry = Codecs.of(LogCommand.Stamped.class).encode(new LogCommand.Stamped(0, command));
    return ReplyCodec.open(
        command, store.apply(new LogPosition(1, store.applied().index() + 1), entry));
  }

  private void write(Map<Long, byte[]> rows) {
    List<byte[]> changes = new ArrayList<>();
    rows.forEach(
        (row, value) ->
            changes.add(
                Codecs.of(CatalogChange.class)
                    .encode(new DaemonJournalChange.Append(row, List.of(value)))));
    apply(new LogCommand.Batch(client, store.applied().index() + 1, changes));
  }

  /** If the held view used a LevelDB snapshot, this would trigger LevelDB's issue 320. */
  @Test
  void aHeldReadViewMakesNoOtherReadStale() {
    Random random = new Random(1);
    Map<Long, byte[]> truth = new HashMap<>();
    try (CatalogStore.ReadView held = store.read()) {
      for (int flush = 0; flush < 80; flush++) {
        Map<Long, byte[]> rows = new HashMap<>();
        while (rows.size() < 250) {
          byte[] value = new byte[4_096];
          random.nextBytes(value);
          rows.put(random.nextLong(2_500), value);
        }
        write(rows);
        truth.putAll(rows);
        store.flush();
        try (CatalogStore.ReadView now = store.read()) {
          assertThat(truth.keySet())
              .as("stale rows after flush %d", flush)
              .filteredOn(row -> !Arrays.equals(now.view().get(key(row)), truth.get(row)))
              .isEmpty();
        }
      }
      assertThat(truth.keySet()).allMatch(row -> held.view().get(key(row)) == null);
    }
  }

  @Test
  void concurrentReadersSeeConsistentSnapshotsAcrossFlushes() {
    AtomicBoolean writing = new AtomicBoolean(true);
    writeAll((byte) 0);
    List<CompletableFuture<Void>> readers =
        Stream.generate(
                () ->
                    CompletableFuture.runAsync(
                        () -> {
                          do {
                            requireConsistentSnapshot();
                          } while (writing.get());
                        },
                        work -> new Thread(work).start()))
            .limit(3)
            .toList();
    try {
      for (int round = 1; round < 200; round++) {
        writeAll((byte) round);
        store.flush();
      }
    } finally {
      writing.set(false);
    }
    readers.forEach(CompletableFuture::join);
  }

  private void writeAll(byte value) {
    Map<Long, byte[]> rows = new HashMap<>();
    LongStream.range(0, 20).forEach(row -> rows.put(row, new byte[] {value}));
    write(rows);
  }

  private void requireConsistentSnapshot() {
    try (CatalogStore.ReadView readView = store.read()) {
      byte[] value = {(byte) (readView.position().index() - 1)};
      for (long row = 0; row < 20; row++) {
        assertThat(readView.view().get(key(row))).isEqualTo(value);
        try (Cursor cursor = readView.view().scan(key(row), key(row))) {
          assertThat(cursor.next()).isTrue();
          assertThat(cursor.value()).isEqualTo(value);
        }
      }
    }
  }
}
