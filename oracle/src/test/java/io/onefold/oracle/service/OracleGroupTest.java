package io.onefold.oracle.service;

import static io.onefold.oracle.service.OracleFixture.append;
import static io.onefold.oracle.service.OracleFixture.lastNumber;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.cluster.tls.CertificateAuthority;
import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.client.CatalogBackupFile;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.store.LogCommand;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class OracleGroupTest {
  @TempDir Path folder;
  private final List<ProcessAddress> join =
      Stream.generate(OracleFixture::freeAddress).distinct().limit(3).collect(Collectors.toList());
  private final OracleFixture[] fixtures = new OracleFixture[3];
  private Optional<ClusterTls> tls = Optional.empty();

  @AfterEach
  void stopAll() {
    Stream.of(fixtures).filter(Objects::nonNull).forEach(OracleFixture::crash);
  }

  private void start(int... which) {
    for (int i : which) {
      fixtures[i] =
          new OracleFixture(
              folder.resolve("oracle-" + i),
              join.get(i),
              List.copyOf(join),
              tls,
              CatalogRuleRegistryFactory.create());
    }
  }

  private static ConditionFactory soon() {
    return await()
        .dontCatchUncaughtExceptions()
        .atMost(Duration.ofSeconds(60))
        .ignoreExceptionsInstanceOf(Refusal.class);
  }

  /** Waits until exactly these three vote and hold the same catalog, and returns the leader. */
  private int settled() {
    soon()
        .untilAsserted(
            () -> {
              List<PeerId> ids =
                  Stream.of(fixtures)
                      .map(
                          fixture ->
                              new PeerId(
                                  FolderLabel.read(fixture.folder, "catalog").orElseThrow().id()))
                      .toList();
              for (OracleFixture fixture : fixtures) {
                List<List<PeerId>> voters = fixture.oracle.service().raft().voters();
                assertThat(voters).hasSize(1);
                assertThat(voters.get(0)).containsExactlyInAnyOrderElementsOf(ids);
                assertThat(fixture.digest()).isEqualTo(fixtures[0].digest());
              }
              assertThat(fixtures)
                  .allSatisfy(fixture -> assertThat(fixture.oracle.notReadyReason()).isEmpty());
              assertThat(fixtures).filteredOn(OracleFixture::leads).hasSize(1);
            });
    return IntStream.range(0, 3).filter(i -> fixtures[i].leads()).findAny().orElseThrow();
  }

  @Test
  void concurrentLookUpsAtAFollowerEachGetTheirOwnLatestAnswer() {
    start(0, 1, 2);
    int leader = settled();
    Catalog follower = fixtures[(leader + 1) % 3].catalog;
    follower.change(new ClusterChange.CreateCluster("cluster", 1));
    ExecutorService threads = Executors.newCachedThreadPool();
    IntStream.range(0, 32)
        .mapToObj(
            number ->
                threads.submit(
                    () ->
                        lookUpAroundCreation(
                            fixtures[leader].catalog, follower, "bucket-" + number)))
        .toList()
        .forEach(Refusal::join);
    threads.shutdown();
  }

  private static void lookUpAroundCreation(Catalog writer, Catalog reader, String name) {
    assertThatThrownBy(() -> reader.query(new BucketQuery.GetBucket(name)))
        .hasMessageContaining("no bucket");
    writer.change(new BucketChange.Create(name, new DedupScope(2), name, Map.of()));
    assertThat(reader.query(new BucketQuery.GetBucket(name)))
        .isEqualTo(writer.query(new BucketQuery.GetBucket(name)));
  }

  @Test
  void everyChangeIsMadeOnceThoughTheLeaderDiesUnderIt() {
    new CertificateAuthority(Clock.systemUTC(), new SecureRandom()).create(folder.resolve("tls"));
    tls = Optional.of(ClusterTls.load(folder.resolve("tls")));
    start(2, 1, 0);
    int leader = settled();
    Catalog catalog = fixtures[(leader + 1) % 3].catalog;
    catalog.change(new ClusterChange.CreateCluster("blue", 3));
    Set<Long> epochs = ConcurrentHashMap.newKeySet();
    AtomicBoolean stop = new AtomicBoolean();
    Runnable writer =
        () -> {
          while (!stop.get()) {
            Epoch written = catalog.change(new ClusterChange.AdvanceEpoch(false)).epoch();
            assertThat(epochs.add(written.number())).isTrue();
            assertThat(catalog.query(new ClusterQuery.State()).orElseThrow().epoch())
                .isGreaterThanOrEqualTo(written);
          }
        };
    ExecutorService threads = Threads.pool("writer", 8, 8);
    List<Future<?>> writers =
        Stream.<Future<?>>generate(() -> threads.submit(writer)).limit(8).toList();
    soon().until(() -> epochs.size() > 200);
    assertThat(fixtures)
        .allSatisfy(fixture -> assertThat(fixture.oracle.notReadyReason()).isEmpty());
    fixtures[leader].crash();
    int before = epochs.size();
    soon().until(() -> epochs.size() > before + 200);
    stop.set(true);
    writers.forEach(Refusal::join);
    threads.shutdown();

    assertThat(catalog.query(new ClusterQuery.State()).orElseThrow().epoch().number())
        .isEqualTo(epochs.size());
    start(leader);
    settled();
  }

  @Test
  void aLeaderThatIsCutOffAnswersNoRead() {
    start(0, 1, 2);
    OracleFixture leader = fixtures[settled()];
    append(leader.catalog, 1, 10);
    assertThat(lastNumber(leader.catalog)).isEqualTo(1);
    leader.wire.close();
    assertThatThrownBy(
            () -> leader.oracle.localConnection().ask(new DaemonJournalQuery.LastNumber()))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
  }

  @Test
  void aWipedFounderAndAnOracleThatFellBehindCatchUpFromDumps() {
    start(0, 1, 2);
    settled();
    append(fixtures[1].catalog, 5, 10);
    fixtures[0].close();
    DurableFiles.delete(fixtures[0].folder);
    append(fixtures[1].catalog, 12, 1 << 20);
    fixtures[1].catalog.compact();
    start(0);
    int behind = settled() == 1 ? 2 : 1;
    assertThat(fixtures[0].folder.resolve("state-2")).exists();

    fixtures[behind].close();
    append(fixtures[0].catalog, 12, 1 << 20);
    fixtures[0].catalog.compact();
    start(behind);
    soon()
        .pollInterval(Duration.ofMillis(1))
        .until(() -> fixtures[behind].oracle.notReadyReason().isEmpty());
    assertThat(fixtures[behind].digest()).isEqualTo(fixtures[0].digest());
    settled();
    assertThat(fixtures[behind].folder.resolve("state-1")).doesNotExist();

    stopAll();
    start(0, behind);
    soon().until(() -> lastNumber(fixtures[0].catalog) == 29);
    append(fixtures[0].catalog, 1, 10);
  }

  @Test
  void anOracleThatCrashedWhileItInstalledADumpGoesOn() throws IOException {
    start(0, 1, 2);
    settled();
    fixtures[2].close();
    Path log = DurableFiles.list(fixtures[2].folder.resolve("log")).get(0).resolve("current");
    Path aside = Files.createDirectory(folder.resolve("old-segments"));
    for (Path segment : segments(log)) {
      Files.copy(segment, aside.resolve(segment.getFileName()));
    }
    append(fixtures[0].catalog, 12, 1 << 20);
    fixtures[0].catalog.compact();
    start(2);
    settled();
    fixtures[2].close();
    assertThat(fixtures[2].folder.resolve("state-2")).exists();
    segments(log).forEach(DurableFiles::delete);
    for (Path segment : segments(aside)) {
      Files.move(segment, log.resolve(segment.getFileName()));
    }

    start(2);
    append(fixtures[0].catalog, 3, 10);
    settled();
  }

  private static List<Path> segments(Path log) {
    return DurableFiles.list(log).stream()
        .filter(file -> file.getFileName().toString().startsWith("log_"))
        .toList();
  }

  @Test
  void aWipedOracleMakesNoMajorityWithOneThatIsBehind() {
    start(0, 1, 2);
    settled();
    fixtures[2].close();
    append(fixtures[0].catalog, 3, 10);
    stopAll();
    DurableFiles.delete(fixtures[0].folder);
    start(0, 2);
    assertThatThrownBy(() -> lastNumber(fixtures[0].catalog))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE)
        .hasMessageContaining("majority")
        .hasMessageContaining("cannot reach " + join.get(1));
    assertThatThrownBy(
            () -> fixtures[0].catalog.change(new DaemonJournalChange.Append(1, List.of())))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
    assertThat(fixtures[0].oracle.notReadyReason())
        .contains("it has no vote yet: it hears from no leader");
    assertThat(fixtures[2].oracle.notReadyReason()).contains("it hears from no leader");
    start(1);
    settled();
    assertThat(lastNumber(fixtures[0].catalog)).isEqualTo(3);
  }

  @Test
  void aLoneOracleIsJoinedByOthersAndThenAllMove() {
    try (OracleFixture lone = OracleFixture.lone(folder.resolve("oracle-2"))) {
      append(lone.catalog, 3, 10);
    }
    start(2);
    soon().until(fixtures[2]::leads);
    assertThatThrownBy(
            () ->
                fixtures[2]
                    .oracle
                    .localConnection()
                    .call(
                        new OracleRequest.Propose(new LogCommand.Enrol(1)),
                        OracleConnection.CALL_TIMEOUT))
        .hasMessageContaining("waits for the other oracles");
    start(0, 1);
    settled();
    stopAll();
    join.replaceAll(old -> OracleFixture.freeAddress());
    start(0, 1, 2);
    settled();
    append(fixtures[0].catalog, 1, 10);
    assertThat(lastNumber(fixtures[1].catalog)).isEqualTo(4);
  }

  @Test
  void aRestoredOracleFoundsTheGroupThatBlankOnesJoin() {
    ByteArrayOutputStream backup = new ByteArrayOutputStream();
    try (OracleFixture lone = OracleFixture.lone(folder.resolve("original"))) {
      append(lone.catalog, 3, 10);
      lone.catalog.backUp(backup);
    }
    CatalogBackupFile.restore(
        new ByteArrayInputStream(backup.toByteArray()),
        folder.resolve("oracle-1"),
        Clock.systemUTC(),
        new Random());
    start(0, 2, 1);
    settled();
    assertThat(lastNumber(fixtures[0].catalog)).isEqualTo(3);

    ByteArrayOutputStream remote = new ByteArrayOutputStream();
    fixtures[2].catalog.backUp(remote);
    assertThat(remote.size()).isEqualTo(backup.size());
  }
}
