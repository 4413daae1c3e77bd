package io.onefold.oracle.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.kv.Database;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.disk.NoRoomException;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CatalogStoreTest {
  private static final Table<Long> NUMBERS = new Table<>('X', Long.class);

  @TempDir Path folder;
  private final CatalogRuleRegistry rules = new CatalogRuleRegistry();
  private CatalogStore store;

  /** An append adds one to the row that it names, and then fails as its one event says. */
  @BeforeEach
  void open() {
    rules.onChange(
        DaemonJournalChange.Append.class,
        (tx, append) -> {
          TableKey key = TableKey.EMPTY.number(append.first());
          NUMBERS.put(tx.entries(), key, NUMBERS.get(tx.entries(), key).orElse(0L) + 1);
          return switch (append.events().get(0)[0]) {
            case 'r' -> throw new Refusal(RefusalReason.CONFLICT, "no");
            case 'b' -> throw new IllegalStateException("a bug at " + System.nanoTime());
            case 'd' -> throw new UncheckedIOException(new IOException("a bad sector"));
            default -> Done.DONE;
          };
        });
    rules.onChange(
        DaemonJournalChange.SaveSnapshot.class,
        (tx, save) -> {
          NUMBERS.delete(tx.entries(), TableKey.EMPTY.number(save.snapshot().number()));
          return Done.DONE;
        });
    reopen();
  }

  @AfterEach
  void close() {
    store.close();
  }

  private void reopen() {
    store = CatalogStore.open(new DatabaseFolders(folder).open(), new CommandApplier(rules));
  }

  private static DaemonJournalChange.Append add(long row, char outcome) {
    return new DaemonJournalChange.Append(row, List.of(new byte[] {(byte) outcome}));
  }

  private <R> R apply(LogCommand<R> command) {
    byte[] entry = Codecs.of(LogCommand.Stamped.class).encode(new LogCommand.Stamped(0, command));
    return ReplyCodec.open(
        command, store.apply(new LogPosition(1, store.applied().index() + 1), entry));
  }

  private Optional<List<byte[]>> send(
      LogCommand.Client client, long sequence, CatalogChange<?>... changes) {
    return apply(
        new LogCommand.Batch(
            client,
            sequence,
            Stream.of(changes).map(Codecs.of(CatalogChange.class)::encode).toList()));
  }

  private static Map<Long, Long> rows(CatalogStore.ReadView readView) {
    return NUMBERS.all(readView.view()).stream()
        .collect(Collectors.toMap(row -> row.key().reader().number(), Table.Row::value));
  }

  private Map<Long, Long> rows() {
    try (CatalogStore.ReadView readView = store.read()) {
      return rows(readView);
    }
  }

  @Test
  void aRepeatedBatchGetsItsOldRepliesAlsoAfterARestart() {
    LogCommand.Client client = apply(new LogCommand.Enrol(7));
    List<byte[]> first = send(client, 1, add(1, 'k'), add(2, 'r')).orElseThrow();
    store.flush();
    store.close();
    reopen();
    assertThat(send(client, 1, add(1, 'k'), add(2, 'r')).orElseThrow())
        .containsExactlyElementsOf(first);
    assertThat(rows()).isEqualTo(Map.of(1L, 1L));
  }

  @Test
  void aBatchThatArrivesAfterALaterOneIsDropped() {
    LogCommand.Client client = apply(new LogCommand.Enrol(7));
    send(client, 2, add(2, 'k'));
    assertThat(send(client, 1, add(1, 'k'))).isEmpty();
    assertThat(rows()).isEqualTo(Map.of(2L, 1L));
  }

  @Test
  void theClientSilentLongestIsForgottenAndItsRetryIsNotApplied() {
    LogCommand.Client busy = apply(new LogCommand.Enrol(1));
    LogCommand.Client silent = apply(new LogCommand.Enrol(2));
    send(silent, 1, add(1, 'k'));
    send(busy, 1);
    for (int more = 1; more < CommandApplier.MAX_CLIENTS; more++) {
      apply(new LogCommand.Enrol(2));
    }
    assertThat(send(silent, 1, add(1, 'k'))).isEmpty();
    assertThat(send(busy, 2, add(2, 'k'))).isPresent();
    assertThat(rows()).isEqualTo(Map.of(1L, 1L, 2L, 1L));
  }

  @Test
  void aHandlersBugChangesNothingAndAnswersAlikeEverywhere() {
    List<byte[]> replies =
        send(apply(new LogCommand.Enrol(7)), 1, add(1, 'b'), add(2, 'k'), add(1, 'b'))
            .orElseThrow();
    assertThat(rows()).isEqualTo(Map.of(2L, 1L));
    assertThat(replies.get(0)).isEqualTo(replies.get(2));
    assertThatThrownBy(() -> ReplyCodec.open(add(1, 'b'), replies.get(0)))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.INTERNAL);
  }

  @Test
  void aDiskFailureOrAChangeFromALaterReleaseStopsAtItsEntry() {
    LogCommand.Client client = apply(new LogCommand.Enrol(7));
    LogPosition before = store.applied();
    assertThatThrownBy(() -> apply(new LogCommand.Batch(client, 1, List.of(new byte[] {0}))))
        .isInstanceOf(MalformedException.class);
    assertThatThrownBy(() -> send(client, 1, add(1, 'k'), add(2, 'd')))
        .isInstanceOf(UncheckedIOException.class);
    assertThat(store.applied()).isEqualTo(before);
    assertThat(rows()).isEmpty();
  }

  @Test
  void aCrashGoesBackToTheLastFlush() {
    LogCommand.Client client = apply(new LogCommand.Enrol(7));
    send(client, 1, add(1, 'k'));
    store.flush();
    LogPosition flushed = store.applied();
    send(client, 2, add(2, 'k'));
    store.close();
    reopen();
    assertThat(store.applied()).isEqualTo(flushed);
    assertThat(rows()).isEqualTo(Map.of(1L, 1L));
  }

  @Test
  void aNearlyFullDiskPutsFlushesOffButNotForEver() {
    store.close();
    Database disk = new DatabaseFolders(folder).open();
    AtomicBoolean full = new AtomicBoolean();
    InvocationHandler fillable =
        (proxy, method, arguments) -> {
          if (full.get() && method.getName().equals("commit")) {
            throw new NoRoomException(folder, 1, 0);
          }
          return method.invoke(disk, arguments);
        };
    Object database =
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {Database.class}, fillable);
    store = CatalogStore.open((Database) database, new CommandApplier(rules));
    LogCommand.Client client = apply(new LogCommand.Enrol(7));
    CatalogChange<?> large = new DaemonJournalChange.Append(1, List.of(new byte[4 << 20]));
    full.set(true);
    LongStream.rangeClosed(1, 5).forEach(sequence -> send(client, sequence, large));
    assertThat(store.flushed().index()).isZero();
    assertThat(rows()).isEqualTo(Map.of(1L, 5L));

    full.set(false);
    send(client, 6, large);
    assertThat(store.flushed()).isEqualTo(store.applied());

    full.set(true);
    assertThatThrownBy(
            () -> LongStream.rangeClosed(7, 30).forEach(sequence -> send(client, sequence, large)))
        .isInstanceOf(NoRoomException.class);
  }

  @Test
  void aReadViewIsUnaffectedByChangesAndFlushes() {
    Random random = new Random(1);
    LogCommand.Client client = apply(new LogCommand.Enrol(7));
    Map<Long, Long> model = new HashMap<>();
    Map<CatalogStore.ReadView, Map<Long, Long>> readViews = new HashMap<>();
    for (int step = 1; step <= 400; step++) {
      long row = random.nextInt(12);
      if (random.nextInt(3) == 0) {
        send(
            client,
            step,
            new DaemonJournalChange.SaveSnapshot(
                new DaemonJournalQuery.NumberedBytes(row, new byte[0])));
        model.remove(row);
      } else {
        send(client, step, add(row, 'k'), add(row, 'k'));
        model.merge(row, 2L, Long::sum);
      }
      if (random.nextInt(20) == 0) {
        store.flush();
      }
      readViews.put(store.read(), Map.copyOf(model));
    }
    readViews.forEach((readView, expected) -> assertThat(rows(readView)).isEqualTo(expected));
    readViews.keySet().forEach(CatalogStore.ReadView::close);
  }
}
