package io.onefold.systemtest.simulation;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.BatchSplitter;
import io.onefold.coordinator.range.AssignedRangeTask;
import io.onefold.coordinator.range.RangeFindings;
import io.onefold.coordinator.range.RangeTask;
import io.onefold.coordinator.range.RangeTaskDistributor;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * Runs ranges at the same time in random processes. Now and then it gives one to two processes, as
 * the singleton does when it has lost touch with a worker that goes on.
 */
record SimulatedRangeRunner(SimulatedCluster cluster, Supplier<SimulatedProcess> processes)
    implements RangeTaskDistributor {
  private static final int WORKERS = 2;
  private static final int ATTEMPTS = 2;

  @Override
  public int workers() {
    return WORKERS;
  }

  @Override
  public void runAll(
      List<AssignedRangeTask> assignments, BiConsumer<RangeTask, RangeFindings> done) {
    for (List<AssignedRangeTask> together : BatchSplitter.of(assignments, 2 * WORKERS)) {
      IdentityHashMap<AssignedRangeTask, RangeFindings> results = new IdentityHashMap<>();
      AtomicInteger running = new AtomicInteger();
      for (AssignedRangeTask assignment : together) {
        for (int copies = cluster.random.nextInt(4) == 0 ? 2 : 1; copies > 0; copies--) {
          running.incrementAndGet();
          cluster.scheduler.start(
              () -> {
                try {
                  for (int attempt = 0;
                      attempt < ATTEMPTS && !results.containsKey(assignment);
                      attempt++) {
                    cluster.attempt(() -> results.putIfAbsent(assignment, run(assignment)));
                  }
                } finally {
                  running.decrementAndGet();
                }
              });
        }
      }
      while (running.get() > 0) {
        cluster.scheduler.sleep(100);
      }
      if (results.size() < together.size()) {
        throw new Refusal(RefusalReason.UNAVAILABLE, "a range has failed too often");
      }
      together.forEach(
          assignment -> done.accept(assignment.task(), requireNonNull(results.get(assignment))));
    }
  }

  private RangeFindings run(AssignedRangeTask assignment) {
    return new SimulatedCoordinator(processes.get().context).run(assignment, cluster.counts);
  }
}
