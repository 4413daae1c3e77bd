package io.onefold.oracle.raft;

import static io.onefold.oracle.raft.Site.append;
import static io.onefold.oracle.raft.Site.lastNumber;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.core.call.Address;
import io.onefold.core.call.Done;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.JournalChange;
import io.onefold.core.catalog.JournalQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.member.ClusterState;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.disk.Folders;
import io.onefold.disk.Label;
import io.onefold.oracle.CatalogRules;
import io.onefold.oracle.state.Rules;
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
    try (Site site = Site.lone(folder)) {
      site.catalog.change(new ClusterChange.Found("blue", 1));
      append(site.catalog, 20, 100);
      assertThat(site.catalog.leader()).contains(site.address);
      await()
          .dontCatchUncaughtExceptions()
          .until(() -> Label.read(folder, "catalog").orElseThrow().cluster().isPresent());
    }
    try (Site site = Site.lone(folder)) {
      assertThat(lastNumber(site.catalog)).isEqualTo(20);
      assertThat(site.catalog.query(new JournalQuery.Events(7)).get(0).bytes())
          .isEqualTo(Site.event(7, 100));
    }
    assertThat(Label.read(folder, "catalog").orElseThrow().cluster()).contains("blue");
  }

  @Test
  void concurrentChangesShareEntriesAndEachGetsItsOwnReply() {
    try (Site site = Site.lone(folder)) {
      site.catalog.change(new ClusterChange.Found("blue", 1));
      ExecutorService threads = Threads.pool("writer", 32, 1000);
      List<Future<ClusterState>> replies = new ArrayList<>();
      for (int i = 0; i < 1000; i++) {
        replies.add(threads.submit(() -> site.catalog.change(new ClusterChange.Advance(false))));
      }
      assertThat(replies.stream().map(reply -> Refusal.join(reply).epoch().number()).sorted())
          .isEqualTo(LongStream.rangeClosed(1, 1000).boxed().toList());
      assertThat(site.oracle.desk().store().applied().index()).isLessThan(900);
      threads.shutdown();
    }
  }

  @Test
  void aRefusalOfTheRulesReachesTheCallerAndIsNotRetried() {
    try (Site site = Site.lone(folder)) {
      assertThatThrownBy(() -> site.catalog.change(new JournalChange.Append(5, List.of())))
          .hasMessageContaining("another daemon");
      assertThatThrownBy(() -> site.catalog.query(new ManifestQuery.Droppable(0)))
          .hasMessage("the cluster has not been founded yet");
      assertThat(site.catalog.leader()).isPresent();
    }
  }

  @Test
  void anInterruptedCallerHarmsNoOther() {
    try (Site site = Site.lone(folder)) {
      site.catalog.change(new ClusterChange.Found("blue", 1));
      Thread.currentThread().interrupt();
      assertThatThrownBy(() -> site.catalog.change(new ClusterChange.Advance(false)))
          .isInstanceOf(Refusal.class);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(site.catalog.change(new ClusterChange.Advance(false)).epoch().number())
          .isEqualTo(2);
    }
  }

  @Test
  void theLargestChangeSurvivesARestartAndALargerIsRefused() {
    try (Site site = Site.lone(folder)) {
      append(site.catalog, 1, Batches.MAX_CHANGE_BYTES - 100);
      assertThatThrownBy(() -> append(site.catalog, 1, Batches.MAX_CHANGE_BYTES))
          .hasFieldOrPropertyWithValue("reason", Reason.INVALID);
      append(site.catalog, 1, 10);
    }
    try (Site site = Site.lone(folder)) {
      assertThat(lastNumber(site.catalog)).isEqualTo(2);
    }
  }

  @Test
  void compactingGivesBackTheSpaceOfWhatWasDeleted() {
    try (Site site = Site.lone(folder)) {
      append(site.catalog, 200, 200_000);
      site.catalog.compact();
      assertThat(Folders.size(folder)).isBetween(40_000_000L, 46_000_000L);
      site.catalog.change(new JournalChange.Summarize(new JournalQuery.Numbered(200, new byte[1])));
      site.catalog.compact();
      assertThat(Folders.size(folder)).isLessThan(6 << 20);
    }
    try (Site site = Site.lone(folder)) {
      assertThat(lastNumber(site.catalog)).isEqualTo(200);
    }
  }

  @Test
  void aFailingDiskIsNoRefusalAndTheChangeIsMadeOnceItHeals() {
    AtomicInteger attempts = new AtomicInteger();
    Table<Long> counter = new Table<>('X', Long.class);
    Rules rules = new Rules();
    rules.onQuery(
        JournalQuery.LastNumber.class, (view, query) -> counter.get(view, Key.EMPTY).orElse(0L));
    rules.onChange(
        JournalChange.Append.class,
        (tx, change) -> {
          counter.put(tx.entries(), Key.EMPTY, counter.get(tx.entries(), Key.EMPTY).orElse(0L) + 1);
          if (attempts.incrementAndGet() == 1) {
            throw new UncheckedIOException(new IOException("a sector cannot be read"));
          }
          return Done.DONE;
        });
    try (Site site = new Site(folder, Site.freeAddress(), List.of(), Optional.empty(), rules)) {
      append(site.catalog, 1, 1);
      assertThat(attempts).hasValue(2);
      assertThat(lastNumber(site.catalog)).isEqualTo(1);
    }
  }

  @Test
  void aTakenPortIsOneClearRefusal() throws IOException {
    Address address = Site.freeAddress();
    try (ServerSocket taken =
        new ServerSocket(address.raftPort(), 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(
              () -> new Site(folder, address, List.of(), Optional.empty(), CatalogRules.create()))
          .isInstanceOf(Refusal.class)
          .hasMessageContaining("cannot listen on 127.0.0.1:" + taken.getLocalPort());
    }
  }

  @Test
  void aFolderThatLostAPartIsRefused() throws IOException {
    Path catalog = folder.resolve("catalog");
    try (Site site = Site.lone(catalog)) {
      append(site.catalog, 3, 10);
    }
    for (String part : List.of("log", "state-1", "GROUP")) {
      Files.move(catalog.resolve(part), folder.resolve(part));
      assertThatThrownBy(() -> Site.lone(catalog)).hasMessageContaining("it has lost its");
      Files.move(folder.resolve(part), catalog.resolve(part));
    }
    try (Site site = Site.lone(catalog)) {
      assertThat(lastNumber(site.catalog)).isEqualTo(3);
    }
  }

  @Test
  void aLogWhoseLastEntryWasTornByAPowerCutOpens() throws IOException {
    Path segment = segmentOfThreeEvents();
    byte[] bytes = Files.readAllBytes(segment);
    Arrays.fill(bytes, bytes.length - 2_000, bytes.length, (byte) 0);
    Files.write(segment, Arrays.copyOf(bytes, 1 << 20));
    try (Site site = Site.lone(folder)) {
      assertThat(lastNumber(site.catalog)).isEqualTo(2);
      append(site.catalog, 2, 10);
    }
    try (Site site = Site.lone(folder)) {
      assertThat(lastNumber(site.catalog)).isEqualTo(4);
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
      assertThatThrownBy(() -> Site.lone(folder))
          .hasFieldOrPropertyWithValue("reason", Reason.DAMAGED);
      assertThat(segment).hasBinaryContent(bytes);
    }
  }

  /** Where the length of the entry after the first is, counted from the end. */
  private static int lengthOfSecondEntry(byte[] segment) {
    int header = 8;
    return segment.length - (header + 1 + segment[header] + Integer.BYTES);
  }

  private Path segmentOfThreeEvents() throws IOException {
    try (Site site = Site.lone(folder)) {
      append(site.catalog, 3, 4_000);
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files
          .filter(file -> file.getFileName().toString().startsWith("log_inprogress"))
          .findAny()
          .orElseThrow();
    }
  }
}
