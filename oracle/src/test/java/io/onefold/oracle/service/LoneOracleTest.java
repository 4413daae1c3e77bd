package io.onefold.oracle.service;

import static io.onefold.oracle.service.OracleFixture.append;
import static io.onefold.oracle.service.OracleFixture.lastNumber;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.client.ChangeBatcher;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class LoneOracleTest {
  @TempDir Path folder;

  @Test
  void keepsItsChangesAcrossARestartOnAnotherPort() {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      fixture.catalog.change(new ClusterChange.CreateCluster("blue", 1));
      append(fixture.catalog, 20, 100);
      assertThat(fixture.catalog.leader()).contains(fixture.address);
      await()
          .dontCatchUncaughtExceptions()
          .until(() -> FolderLabel.read(folder, "catalog").orElseThrow().cluster().isPresent());
    }
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      assertThat(lastNumber(fixture.catalog)).isEqualTo(20);
      assertThat(fixture.catalog.query(new DaemonJournalQuery.Events(7)).get(0).bytes())
          .isEqualTo(OracleFixture.event(7, 100));
    }
    assertThat(FolderLabel.read(folder, "catalog").orElseThrow().cluster()).contains("blue");
  }

  @Test
  void concurrentChangesShareEntriesAndEachGetsItsOwnReply() {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      fixture.catalog.change(new ClusterChange.CreateCluster("blue", 1));
      ExecutorService threads = Threads.pool("writer", 32, 1000);
      List<Future<ClusterRecord>> replies = new ArrayList<>();
      for (int i = 0; i < 1000; i++) {
        replies.add(
            threads.submit(() -> fixture.catalog.change(new ClusterChange.AdvanceEpoch(false))));
      }
      assertThat(replies.stream().map(reply -> Refusal.join(reply).epoch().number()).sorted())
          .isEqualTo(LongStream.rangeClosed(1, 1000).boxed().toList());
      assertThat(fixture.oracle.service().store().applied().index()).isLessThan(900);
      threads.shutdown();
    }
  }

  @Test
  void aRefusalOfTheRulesReachesTheCallerAndIsNotRetried() {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      assertThatThrownBy(() -> fixture.catalog.change(new DaemonJournalChange.Append(5, List.of())))
          .hasMessageContaining("another daemon");
      assertThatThrownBy(() -> fixture.catalog.query(new ManifestQuery.Droppable(0)))
          .hasMessage("the cluster has not been founded yet");
      assertThat(fixture.catalog.leader()).isPresent();
    }
  }

  @Test
  void anInterruptedCallerHarmsNoOther() {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      fixture.catalog.change(new ClusterChange.CreateCluster("blue", 1));
      Thread.currentThread().interrupt();
      assertThatThrownBy(() -> fixture.catalog.change(new ClusterChange.AdvanceEpoch(false)))
          .isInstanceOf(Refusal.class);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(fixture.catalog.change(new ClusterChange.AdvanceEpoch(false)).epoch().number())
          .isEqualTo(2);
    }
  }

  @Test
  void theLargestChangeSurvivesARestartAndALargerIsRefused() {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      append(fixture.catalog, 1, ChangeBatcher.MAX_CHANGE_BYTES - 100);
      assertThatThrownBy(() -> append(fixture.catalog, 1, ChangeBatcher.MAX_CHANGE_BYTES))
          .hasFieldOrPropertyWithValue("reason", RefusalReason.INVALID);
      append(fixture.catalog, 1, 10);
    }
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      assertThat(lastNumber(fixture.catalog)).isEqualTo(2);
    }
  }

  @Test
  void compactingGivesBackTheSpaceOfWhatWasDeleted() {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      append(fixture.catalog, 200, 200_000);
      fixture.catalog.compact();
      assertThat(DurableFiles.size(folder)).isBetween(40_000_000L, 46_000_000L);
      fixture.catalog.change(
          new DaemonJournalChange.SaveSnapshot(
              new DaemonJournalQuery.NumberedBytes(200, new byte[1])));
      fixture.catalog.compact();
      assertThat(DurableFiles.size(folder)).isLessThan(6 << 20);
    }
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      assertThat(lastNumber(fixture.catalog)).isEqualTo(200);
    }
  }

  @Test
  void aChangeIsAppliedOnceAfterATransientDiskFailure() {
    AtomicInteger attempts = new AtomicInteger();
    Table<Long> counter = new Table<>('X', Long.class);
    CatalogRuleRegistry rules = new CatalogRuleRegistry();
    rules.onQuery(
        DaemonJournalQuery.LastNumber.class,
        (view, query) -> counter.get(view, TableKey.EMPTY).orElse(0L));
    rules.onChange(
        DaemonJournalChange.Append.class,
        (tx, change) -> {
          counter.put(
              tx.entries(),
              TableKey.EMPTY,
              counter.get(tx.entries(), TableKey.EMPTY).orElse(0L) + 1);
          if (attempts.incrementAndGet() == 1) {
            throw new UncheckedIOException(new IOException("a sector cannot be read"));
          }
          return Done.DONE;
        });
    try (OracleFixture fixture =
        new OracleFixture(
            folder, OracleFixture.freeAddress(), List.of(), Optional.empty(), rules)) {
      append(fixture.catalog, 1, 1);
      assertThat(attempts).hasValue(2);
      assertThat(lastNumber(fixture.catalog)).isEqualTo(1);
    }
  }

  @Test
  void aTakenPortIsOneClearRefusal() throws IOException {
    ProcessAddress address = OracleFixture.freeAddress();
    try (ServerSocket taken =
        new ServerSocket(address.raftPort(), 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(
              () ->
                  new OracleFixture(
                      folder,
                      address,
                      List.of(),
                      Optional.empty(),
                      CatalogRuleRegistryFactory.create()))
          .isInstanceOf(Refusal.class)
          .hasMessageContaining("cannot listen on 127.0.0.1:" + taken.getLocalPort());
    }
  }

  @Test
  void aFolderThatLostAPartIsRefused() throws IOException {
    Path catalog = folder.resolve("catalog");
    try (OracleFixture fixture = OracleFixture.lone(catalog)) {
      append(fixture.catalog, 3, 10);
    }
    for (String part : List.of("log", "state-1", "GROUP")) {
      Files.move(catalog.resolve(part), folder.resolve(part));
      assertThatThrownBy(() -> OracleFixture.lone(catalog)).hasMessageContaining("it has lost its");
      Files.move(folder.resolve(part), catalog.resolve(part));
    }
    try (OracleFixture fixture = OracleFixture.lone(catalog)) {
      assertThat(lastNumber(fixture.catalog)).isEqualTo(3);
    }
  }

  @Test
  void aLogWhoseLastEntryWasTornByAPowerCutOpens() throws IOException {
    Path segment = segmentOfThreeEvents();
    byte[] bytes = Files.readAllBytes(segment);
    Arrays.fill(bytes, bytes.length - 2_000, bytes.length, (byte) 0);
    Files.write(segment, Arrays.copyOf(bytes, 1 << 20));
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      assertThat(lastNumber(fixture.catalog)).isEqualTo(2);
      append(fixture.catalog, 2, 10);
    }
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      assertThat(lastNumber(fixture.catalog)).isEqualTo(4);
    }
  }

  @Test
  void aFlippedBitInTheLogIsRefusedRatherThanDropped() throws IOException {
    Path segment = segmentOfThreeEvents();
    byte[] good = Files.readAllBytes(segment);
    for (int fromEnd : List.of(1_000, 6_000, lengthOfSecondEntry(good))) {
      byte[] bytes = good.clone();
      bytes[bytes.length - fromEnd] ^= 0x40;
      Files.write(segment, bytes);
      assertThatThrownBy(() -> OracleFixture.lone(folder))
          .hasFieldOrPropertyWithValue("reason", RefusalReason.DAMAGED);
      assertThat(segment).hasBinaryContent(bytes);
    }
  }

  /** Where the length of the entry after the first is, counted from the end. */
  private static int lengthOfSecondEntry(byte[] segment) {
    int header = 8;
    return segment.length - (header + 1 + segment[header] + Integer.BYTES);
  }

  private Path segmentOfThreeEvents() throws IOException {
    try (OracleFixture fixture = OracleFixture.lone(folder)) {
      append(fixture.catalog, 3, 4_000);
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files
          .filter(file -> file.getFileName().toString().startsWith("log_inprogress"))
          .findAny()
          .orElseThrow();
    }
  }
}
