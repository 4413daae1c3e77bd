package io.onefold.coordinator.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.WorkState;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.ExtentPosition;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunSchedulingLoopTest {
  @TempDir Path folder;
  private final DaemonClient daemon = new InMemoryDaemon().client;

  @Test
  void aScheduledRunMovesDuplicatesOnceTheyAreOldEnough() {
    try (InMemoryCluster cluster = new InMemoryCluster(folder, 1, "ab")) {
      ExtentPosition left = cluster.put(1, 0);
      ExtentPosition right = cluster.put(1, 1);
      Thread scheduler =
          Threads.named("scheduler")
              .newThread(
                  new RunSchedulingLoop(
                      cluster.context,
                      new ReferenceReleaser(cluster.context),
                      daemon,
                      new LocalWorkerPool(cluster.context, 1),
                      Optional.of(Duration.ZERO)));
      scheduler.start();
      try {
        await().atMost(Duration.ofMinutes(1)).until(() -> !finishedRuns().isEmpty());
        assertThat(cluster.storedExtents()).containsExactly(1L, 1L);

        cluster.advanceClock(Duration.ofMinutes(6));
        await()
            .atMost(Duration.ofMinutes(1))
            .until(() -> finishedRuns().stream().anyMatch(run -> run.total().extentsMoved() == 1));
      } finally {
        Threads.stop(scheduler);
      }
      assertThat(finishedRuns()).allMatch(DedupRun::scheduled);
      assertThat(cluster.holders(left)).isEqualTo(cluster.holders(right));
      assertThat(cluster.storedExtents()).containsExactlyInAnyOrder(0L, 1L);
    }
  }

  private List<DedupRun> finishedRuns() {
    return daemon.state().status().runs().stream()
        .filter(run -> run.state() == WorkState.DONE)
        .toList();
  }
}
