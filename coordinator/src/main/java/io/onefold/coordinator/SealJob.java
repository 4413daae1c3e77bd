package io.onefold.coordinator;

import io.onefold.coordinator.context.ClusterContext;
import io.onefold.coordinator.context.RestoreGuard;
import io.onefold.coordinator.job.RunningJobContext;
import io.onefold.coordinator.repair.RepairWorker;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.coordinator.seal.ErasureCodingSealer;
import io.onefold.coordinator.seal.StripeSetChooser;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ManifestQuery.LayoutCount;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.Topology;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Gives all data that exists now the cluster's code: it seals replicated entries, and has repair
 * convert the sealed ones. It waits while no stripe set takes data, and fails if entries are left
 * that cannot be moved. The daemon's controls apply between pages of entries.
 */
final class SealJob {
  /** Reports each page of one pass, and then waits for the throttle. */
  private static final class PageListener implements Consumer<ErasureCodingSealer.Pass> {
    private final ProgressAndPaceControl throttle;
    private final RunningJobContext job;
    private final JobResult.Sealed earlierPasses;
    private final long replicated;
    private ErasureCodingSealer.Pass previous = ErasureCodingSealer.Pass.EMPTY;

    PageListener(
        ProgressAndPaceControl throttle,
        RunningJobContext job,
        JobResult.Sealed earlierPasses,
        long replicated) {
      this.throttle = throttle;
      this.job = job;
      this.earlierPasses = earlierPasses;
      this.replicated = replicated;
    }

    @Override
    public void accept(ErasureCodingSealer.Pass soFar) {
      job.report(
          new JobProgress(
              soFar.sealed(), Math.max(soFar.sealed(), replicated), JobProgress.Unit.EXTENTS),
          plus(earlierPasses, soFar));
      throttle.stepped(
          new RunTotals(
              0,
              0,
              soFar.sealed() - previous.sealed(),
              soFar.bytesSent() - previous.bytesSent(),
              0));
      previous = soFar;
    }
  }

  private static final int MAX_STUCK_PASSES = 3;
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

  private SealJob() {}

  /** Refuses a seal that would have nothing to do. */
  static void requirePossible(ClusterContext context, Topology topology) {
    RestoreGuard.requireAccepted(topology);
    context.directory().requireFormatFor(new JobSpec.Seal());
    if (topology.cluster().redundancy().code().isEmpty()
        && context.catalog().query(new ManifestQuery.SealedLayouts()).isEmpty()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "the cluster has no code to seal with; set one with `onefold redundancy --code 4+2`");
    }
  }

  static JobResult.Sealed run(
      ClusterContext context,
      RepairWorker repair,
      ErasureCodingSealer sealer,
      ProgressAndPaceControl throttle,
      RunningJobContext job) {
    throttle.stepped(RunTotals.ZERO);
    Epoch now = context.catalog().change(new ClusterChange.AdvanceEpoch(false)).epoch();
    JobResult.Sealed total = new JobResult.Sealed(0, 0);
    for (int stuck = 0; stuck < MAX_STUCK_PASSES; ) {
      RepairWorker.Pass converted = repair.pass();
      Topology topology = context.directory().topology();
      RestoreGuard.requireAccepted(topology);
      Optional<ErasureCode> code = topology.cluster().redundancy().code();
      List<LayoutCount> layouts = context.catalog().query(new ManifestQuery.SealedLayouts());
      long replicated =
          context.countOn(List.copyOf(topology.nodes().keySet()))
              - layouts.stream().mapToLong(LayoutCount::entries).sum();
      ErasureCodingSealer.Pass pass =
          code.isEmpty()
              ? ErasureCodingSealer.Pass.EMPTY
              : sealer.seal(now, new PageListener(throttle, job, total, replicated));
      total = plus(total, pass);
      if (pass.left() == 0
          && layouts.stream().allMatch(each -> code.equals(Optional.of(each.layout().code())))) {
        return total;
      }
      throttle.stepped(RunTotals.ZERO);
      boolean waiting = pass.waiting() || StripeSetChooser.downZone(topology).isPresent();
      job.showPaused(waiting);
      stuck = waiting || pass.sealed() + converted.moved() > 0 ? 0 : stuck + 1;
      Threads.pause(RETRY_INTERVAL);
    }
    throw new Refusal(
        RefusalReason.CONFLICT,
        "some extents cannot be read, or no nodes have room for them; see `onefold status` and `onefold scrub`");
  }

  private static JobResult.Sealed plus(JobResult.Sealed total, ErasureCodingSealer.Pass pass) {
    return new JobResult.Sealed(
        total.extentsSealed() + pass.sealed(), total.bytesSent() + pass.bytesSent());
  }
}
