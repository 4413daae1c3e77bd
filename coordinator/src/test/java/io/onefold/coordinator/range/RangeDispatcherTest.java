package io.onefold.coordinator.range;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.range.WorkerRequest.WorkerStatus;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.CoordinatorRunTotals;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The dispatcher with two workers whose answers are scripted, and no backoff. */
class RangeDispatcherTest {
  private static final ProcessAddress FAULTY = new ProcessAddress("worker", 1);
  private static final ProcessAddress HEALTHY = new ProcessAddress("worker", 2);

  /** More polls than a stuck worker is given. */
  private static final int STEPS_IN_A_RANGE = 1000;

  @TempDir Path folder;

  private record ScriptedPool(Supplier<WorkerStatus> faulty) implements WorkerPool {
    @Override
    public List<ProcessAddress> members() {
      return List.of(FAULTY, HEALTHY);
    }

    @Override
    @SuppressWarnings("unchecked")
    public <R> CompletableFuture<R> ask(ProcessAddress worker, WorkerRequest<R> request) {
      return CompletableFuture.supplyAsync(() -> (R) answer(worker, request), Runnable::run);
    }

    private Object answer(ProcessAddress worker, WorkerRequest<?> request) {
      if (request instanceof WorkerRequest.Poll poll) {
        return worker.equals(FAULTY) ? faulty.get() : status(poll.stopsSeen() + 1);
      }
      return Done.DONE;
    }
  }

  private static final class Unlimited implements ProgressAndPaceControl {
    @Override
    public MoveRateLimit limit() {
      return MoveRateLimit.NONE;
    }

    @Override
    public void stepped(RunTotals step) {}
  }

  private static WorkerStatus status(long stops) {
    return new WorkerStatus(
        stops,
        RunTotals.ZERO,
        Map.of(),
        stops == STEPS_IN_A_RANGE ? Optional.of(RangeFindings.NONE) : Optional.empty(),
        false);
  }

  private List<CoordinatorRunTotals> runTwoRanges(Supplier<WorkerStatus> faulty) {
    AssignedRangeTask range =
        new AssignedRangeTask(
            new RangeTask.ReviewBases(),
            DedupHintKind.RESEMBLANCE,
            List.of(DedupHintKind.RESEMBLANCE),
            false,
            Map.of(),
            Map.of());
    try (InMemoryCluster cluster = new InMemoryCluster(folder, 1, "a")) {
      RangeDispatcher dispatcher =
          new RangeDispatcher(
              new ScriptedPool(faulty),
              new NodeFanOut(cluster, List.of()),
              new Unlimited(),
              List.of(),
              Duration.ZERO);
      dispatcher.runAll(List.of(range, range), (task, result) -> {});
      return dispatcher.work();
    }
  }

  @Test
  void aFailedRangeWaitsForAnotherWorker() {
    List<CoordinatorRunTotals> work =
        runTwoRanges(
            () -> {
              throw new Refusal(RefusalReason.INTERNAL, "broken");
            });

    assertThat(work)
        .extracting(CoordinatorRunTotals::ranges, CoordinatorRunTotals::rangesLost)
        .containsExactly(tuple(0L, 1L), tuple(2L, 0L));
  }

  @Test
  void aWorkerThatAnswersButMakesNoStepLosesItsRange() {
    assertThat(runTwoRanges(() -> status(0)))
        .extracting(CoordinatorRunTotals::ranges, CoordinatorRunTotals::rangesLost)
        .containsExactly(tuple(0L, 1L), tuple(2L, 0L));
  }
}
