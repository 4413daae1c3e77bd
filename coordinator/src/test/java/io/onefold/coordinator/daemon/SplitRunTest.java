package io.onefold.coordinator.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.hint.SearchRange;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.range.RangeTask;
import io.onefold.coordinator.range.WorkerRequest;
import io.onefold.core.admin.CoordinatorRunTotals;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs that four real workers share, on real nodes. */
class SplitRunTest {
  private static final int WORKERS = 4;
  private static final int PAIRS = 48;
  private static final List<DedupHintKind> SWEEP = List.of(DedupHintKind.SWEEP);

  @TempDir Path folder;

  private final DaemonClient daemon = new InMemoryDaemon().client;
  private final Queue<RangeTask> begun = new ConcurrentLinkedQueue<>();
  private InMemoryCluster cluster;
  private ClusterContext context;
  private LocalWorkerPool pool;

  private void start(int format) {
    cluster = new InMemoryCluster(folder, 1, "abcd", format);
    // The cluster's own refresh moves the fence, which would refuse the other workers' moves.
    TopologyProvider directory =
        new TopologyProvider() {
          @Override
          public Topology topology() {
            return cluster.topology();
          }

          @Override
          public Topology refresh() {
            return cluster.topology();
          }
        };
    context =
        new ClusterContext(
            cluster,
            cluster,
            directory,
            cluster.context.leases(),
            cluster.context.clock(),
            Runnable::run);
    pool = new LocalWorkerPool(context, WORKERS);
    intercept((worker, poll) -> {});
  }

  private void startWithPairs(int format) {
    start(format);
    for (int seed = 0; seed < PAIRS; seed++) {
      cluster.put(seed, seed % 4);
      cluster.put(seed, (seed + 1) % 4);
    }
  }

  @AfterEach
  void stop() {
    pool.close();
    cluster.close();
  }

  private void intercept(BiConsumer<ProcessAddress, WorkerRequest.Poll> interceptor) {
    pool.interceptor =
        (worker, request) -> {
          if (request instanceof WorkerRequest.Poll poll) {
            poll.start().ifPresent(assignment -> begun.add(assignment.task()));
            interceptor.accept(worker, poll);
          }
        };
  }

  private DedupRun run(List<DedupHintKind> hints, boolean dryRun) {
    daemon.ask(new CoordinatorRequest.StartRun(new DedupRunRequest(hints, dryRun), false));
    return attempt();
  }

  private DedupRun attempt() {
    new RunExecutor(context, new ReferenceReleaser(context), daemon, pool, daemon.state())
        .execute();
    return latest();
  }

  private DedupRun latest() {
    return daemon.state().latest().orElseThrow();
  }

  private static long sum(DedupRun run, ToLongFunction<CoordinatorRunTotals> figure) {
    return run.coordinators().stream().mapToLong(figure).sum();
  }

  private void assertEachPairIsStoredOnce() {
    assertThat(cluster.totalStoredBytes()).isEqualTo((long) PAIRS * InMemoryCluster.EXTENT_BYTES);
  }

  @Test
  void theRangesCoverEveryKeyOnceWhetherTheyMergeOrProbe() {
    startWithPairs(Formats.NEWEST);

    DedupRun merged = run(SWEEP, false);

    assertEachPairIsStoredOnce();
    assertThat(merged.total())
        .extracting(RunTotals::hints, RunTotals::extentsMoved, RunTotals::bytesFreed)
        .containsExactly(2L * PAIRS, (long) PAIRS, (long) PAIRS * InMemoryCluster.EXTENT_BYTES);
    assertThat(merged.coordinators()).hasSize(WORKERS);
    assertThat(sum(merged, CoordinatorRunTotals::extentsMoved)).isEqualTo(PAIRS);

    begun.clear();
    IntStream.range(0, 4).forEach(node -> cluster.put(0, node));
    assertThat(run(SWEEP, false).total().hints()).isEqualTo(3);
    assertThat(begun)
        .isNotEmpty()
        .allMatch(task -> ((RangeTask.MoveIdentical) task).range().probeFrom().isPresent());
    assertEachPairIsStoredOnce();
  }

  @Test
  void similarExtentsMeetThoughTheirFeaturesAreInDifferentRanges() {
    start(Formats.NEWEST);
    int families = 12;
    for (int family = 0; family < families; family++) {
      for (int node = 0; node < 4; node++) {
        int first = 100 * family;
        cluster.put(
            IntStream.concat(IntStream.range(first, first + 15), IntStream.of(first + 50 + node))
                .boxed()
                .toList(),
            node);
      }
    }

    DedupRun run = run(DedupRunRequest.defaultAt(Formats.NEWEST).hints(), false);

    assertThat(cluster.totalStoredBytes())
        .isEqualTo(families * (15L + 4) * InMemoryCluster.EXTENT_BYTES);
    assertThat(run.coordinators()).hasSize(WORKERS).allMatch(work -> work.extentsMoved() > 0);
    assertThat(run(run.request().hints(), false).total().hints()).isZero();
  }

  @Test
  void aWorkerThatFailsLosesOnlyItsRange() {
    startWithPairs(Formats.NEWEST);
    ProcessAddress failing = pool.members().get(0);
    intercept(
        (worker, poll) -> {
          if (worker.equals(failing)) {
            throw Refusal.from(new TimeoutException());
          }
        });

    DedupRun run = run(SWEEP, false);

    assertEachPairIsStoredOnce();
    assertThat(run.coordinators().get(0))
        .extracting(CoordinatorRunTotals::ranges, CoordinatorRunTotals::rangesLost)
        .containsExactly(0L, 1L);
    assertThat(sum(run, CoordinatorRunTotals::ranges)).isEqualTo(Set.copyOf(begun).size());
  }

  @Test
  void theNextAttemptTakesOnlyTheRangesThatWereLeft() {
    startWithPairs(Formats.NEWEST);
    intercept(
        (worker, poll) -> {
          if (poll.start().isPresent() && begun.size() > 2 * WORKERS) {
            throw new Refusal(RefusalReason.UNAVAILABLE, "stopping");
          }
        });
    assertThatThrownBy(() -> run(SWEEP, false)).hasMessage("stopping");
    List<SearchRange> left = daemon.state().progress().orElseThrow().ranges().orElseThrow();
    begun.clear();
    intercept((worker, poll) -> {});

    DedupRun run = attempt();

    assertThat(left.size()).isBetween(2 * WORKERS, 3 * WORKERS);
    assertThat(begun).hasSameElementsAs(left.stream().map(RangeTask.MoveIdentical::new).toList());
    assertThat(run.total().bytesFreed()).isEqualTo((long) PAIRS * InMemoryCluster.EXTENT_BYTES);
    assertEachPairIsStoredOnce();
  }

  @Test
  void theWorkersShareTheLimitAndAllStopForAPauseAndACancel() {
    startWithPairs(Formats.NEWEST);
    long before = cluster.totalStoredBytes();
    daemon.record(new DaemonJournalEvent.Limited(new MoveRateLimit(0, WORKERS)));
    Set<MoveRateLimit> limits = ConcurrentHashMap.newKeySet();
    intercept((worker, poll) -> limits.add(poll.limit()));
    CompletableFuture<DedupRun> running =
        CompletableFuture.supplyAsync(
            () -> run(SWEEP, false), work -> Threads.named("run").newThread(work).start());
    await().atMost(Duration.ofMinutes(1)).until(() -> cluster.totalStoredBytes() < before);

    daemon.record(new DaemonJournalEvent.Paused(true));
    await().atMost(Duration.ofMinutes(1)).until(() -> latest().state() == WorkState.PAUSED);
    RunTotals paused = latest().total();
    daemon.record(new DaemonJournalEvent.Cancelled(latest().id()));
    DedupRun run = running.join();

    assertThat(limits).containsExactly(new MoveRateLimit(0, 1));
    assertThat(run.state()).isEqualTo(WorkState.CANCELLED);
    assertThat(run.total()).isEqualTo(paused);
    assertThat(paused.extentsMoved()).isLessThan(PAIRS);
    assertThat(before - cluster.totalStoredBytes())
        .isEqualTo(paused.bytesFreed())
        .isEqualTo(paused.extentsMoved() * InMemoryCluster.EXTENT_BYTES);
    assertThat(daemon.state().checkpoints()).isEmpty();
  }

  @Test
  void aNodeThatFailsAWorkerGetsNoCheckpoint() {
    startWithPairs(Formats.NEWEST);
    cluster.failRequests(3, DedupNodeRequest.ListAllKeys.class);

    run(SWEEP, false);

    assertThat(daemon.state().checkpoints().get(DedupHintKind.SWEEP))
        .containsOnlyKeys(cluster.id(0), cluster.id(1), cluster.id(2));
  }

  @Test
  void workersThatReachNoNodeDoNotFinishTheRun() {
    startWithPairs(Formats.NEWEST);
    IntStream.range(0, 4)
        .forEach(node -> cluster.failRequests(node, DedupNodeRequest.ListAllKeys.class));

    assertThatThrownBy(() -> run(SWEEP, false)).hasMessageContaining("reaches no storage node");

    assertThat(latest().state()).isEqualTo(WorkState.RUNNING);
    assertThat(daemon.state().progress().orElseThrow().horizons()).hasSize(4);
  }

  @Test
  void anEstimateStaysInOneProcess() {
    startWithPairs(Formats.NEWEST);

    assertThat(run(SWEEP, true).total().bytesFreed())
        .isEqualTo((long) PAIRS * InMemoryCluster.EXTENT_BYTES);
    assertThat(begun).isEmpty();
  }

  @Test
  void aRunAtFormat1StaysInOneProcess() {
    startWithPairs(Formats.FIRST);

    assertThat(Formats.neededBy(run(SWEEP, false))).isEqualTo(Formats.FIRST);
    assertThat(begun).isEmpty();
    assertEachPairIsStoredOnce();
  }
}
