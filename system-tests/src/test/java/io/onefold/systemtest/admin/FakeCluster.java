package io.onefold.systemtest.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.onefold.admin.api.Readiness;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.BucketSpace;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.CoordinatorRunTotals;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.DurationText;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.admin.RedundancySettingsJson;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Redundancy;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A cluster whose runs and jobs end when and how a test says, to reach states that a real one is in
 * only briefly or after a fault. Its catalog runs the real rules, in memory.
 */
final class FakeCluster implements AdminOperations, Readiness, Catalog {
  static final NodeId NODE = new NodeId(0x5f0c3a91d2e47b68L);
  static final RunTotals TALLY = new RunTotals(4_500, 180_000, 284, 1_024, 3 << 20);

  volatile ClusterStats stats =
      new ClusterStats(
          2,
          4 << 20,
          2 << 20,
          1 << 20,
          1,
          0,
          2,
          2,
          List.of(node(NODE, "a", NodeAvailability.UP)),
          List.of(),
          List.of(new BucketSpace("photos", 2, 4 << 20, 1 << 20, 10 << 20)),
          ClusterStats.Protection.NONE);
  volatile List<String> notReadyReasons = List.of();
  volatile boolean coordinatorAway;
  volatile boolean backupBreaksOff;
  volatile byte[] backup = "the catalog".getBytes(UTF_8);

  /** Counts the calls that need the coordinator, answered or not. */
  final AtomicInteger asked = new AtomicInteger();

  private final CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
  private final InMemoryKeyValueStore entries = new InMemoryKeyValueStore();
  private final List<DedupRun> runs = new ArrayList<>();
  private final List<Job> jobs = new ArrayList<>();
  private long lastJob;
  private boolean paused;
  private Redundancy redundancy = Redundancy.of(1);
  private MoveRateLimit limit = MoveRateLimit.NONE;

  static ClusterStats.Node node(NodeId id, String zone, NodeAvailability state) {
    return new ClusterStats.Node(id, zone, "127.0.0.1:9010", state, 3, 2 << 20, 1 << 20, 4 << 20);
  }

  /** Waits until there is a run under way, and ends it. */
  void endRun(WorkState state, String... error) {
    await().until(() -> underWay().isPresent());
    setRun(state, Stream.of(error).findFirst());
  }

  /** Waits until the latest job is under way, and ends it. */
  void endJob(JobResult result) {
    await().until(() -> jobs().stream().limit(1).anyMatch(job -> !job.state().isOver()));
    synchronized (this) {
      Job job = jobs.get(0);
      jobs.set(
          0,
          new Job(
              job.id(), job.task(), WorkState.DONE, 1_500, Optional.of(result), Optional.empty()));
    }
  }

  /** Waits until the latest job is under way, and sets its progress. */
  void reportProgress(JobProgress progress) {
    await().until(() -> jobs().stream().limit(1).anyMatch(job -> !job.state().isOver()));
    synchronized (this) {
      Job job = jobs.get(0);
      jobs.set(
          0,
          new Job(
              job.id(),
              job.task(),
              job.state(),
              1_500,
              job.findings(),
              job.error(),
              1_700_000_000_000L,
              Optional.of(progress)));
    }
  }

  synchronized void forgetJobs() {
    jobs.clear();
  }

  @Override
  public ClusterStats stats() {
    return stats;
  }

  @Override
  public List<String> notReadyReasons() {
    return notReadyReasons;
  }

  @Override
  public synchronized DedupRun startRun(DedupRunRequest request) {
    ask();
    if (paused || underWay().isPresent()) {
      throw new Refusal(
          RefusalReason.CONFLICT, paused ? "the daemon is paused" : "a run is under way");
    }
    List<DedupRun.Step> steps = List.of(new DedupRun.Step(request.hints().get(0), TALLY));
    runs.add(
        0,
        new DedupRun(
            runs.size() + 1,
            request,
            false,
            WorkState.RUNNING,
            System.currentTimeMillis(),
            41_500,
            steps,
            Optional.empty(),
            request.dryRun()
                ? List.of()
                : List.of(new CoordinatorRunTotals("10.0.0.7:9010", 11, 1, 9_000, 2048, 284))));
    return runs.get(0);
  }

  @Override
  public synchronized DaemonStatus daemon() {
    ask();
    return new DaemonStatus(paused, limit, List.copyOf(runs));
  }

  @Override
  public synchronized DaemonStatus pause() {
    paused = true;
    return setRun(WorkState.PAUSED, Optional.empty());
  }

  @Override
  public synchronized DaemonStatus resume() {
    paused = false;
    return setRun(WorkState.RUNNING, Optional.empty());
  }

  @Override
  public DaemonStatus cancel() {
    return setRun(WorkState.CANCELLED, Optional.empty());
  }

  @Override
  public synchronized DaemonStatus limit(MoveRateLimit wanted) {
    limit = wanted;
    return daemon();
  }

  @Override
  public synchronized RedundancySettingsJson redundancy() {
    return new RedundancySettingsJson(
        redundancy.replicas(),
        redundancy.minZones(),
        redundancy.codeName(),
        DurationText.format(Duration.ofMillis(redundancy.sealAfterMillis())),
        "Data survives.");
  }

  @Override
  public synchronized RedundancySettingsJson changeRedundancy(UnaryOperator<Redundancy> change) {
    redundancy = change.apply(redundancy);
    return redundancy();
  }

  @Override
  public synchronized Job startJob(JobSpec task) {
    if (jobs().stream().anyMatch(job -> job.task().equals(task) && !job.state().isOver())) {
      throw new Refusal(RefusalReason.CONFLICT, "such a job is under way");
    }
    jobs.add(0, new Job(++lastJob, task, WorkState.RUNNING, 0, Optional.empty(), Optional.empty()));
    return jobs.get(0);
  }

  @Override
  public synchronized List<Job> jobs() {
    ask();
    return List.copyOf(jobs);
  }

  @Override
  public void backUpCatalog(OutputStream to) throws IOException {
    to.write(backup);
    if (backupBreaksOff) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "the catalog has no leader");
    }
  }

  @Override
  public synchronized <R> R change(CatalogChange<R> change) {
    return rules.apply(entries, System.currentTimeMillis(), change);
  }

  @Override
  public synchronized <R> R query(CatalogQuery<R> query) {
    return rules.answer(entries, query);
  }

  private synchronized Optional<DedupRun> underWay() {
    return runs.stream().filter(run -> !run.state().isOver()).findAny();
  }

  private synchronized DaemonStatus setRun(WorkState state, Optional<String> error) {
    underWay()
        .ifPresent(
            run ->
                runs.set(
                    0,
                    new DedupRun(
                        run.id(),
                        run.request(),
                        false,
                        state,
                        run.startedAtMillis(),
                        run.elapsedMillis(),
                        run.steps(),
                        error,
                        run.coordinators())));
    return daemon();
  }

  private void ask() {
    asked.incrementAndGet();
    if (coordinatorAway) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no coordinator answers");
    }
  }
}
