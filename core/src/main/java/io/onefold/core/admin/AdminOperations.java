package io.onefold.core.admin;

import io.onefold.core.topology.Redundancy;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The operator's view and controls of the cluster, available in any process. Calls block briefly,
 * and fail with a {@link io.onefold.core.rpc.Refusal}: {@code UNAVAILABLE} when the catalog or the
 * coordinator is unreachable.
 */
public interface AdminOperations {
  ClusterStats stats();

  /** Starts a run. Refused with {@code CONFLICT} during another, or while the daemon is paused. */
  DedupRun startRun(DedupRunRequest request);

  DaemonStatus daemon();

  DaemonStatus pause();

  DaemonStatus resume();

  /**
   * Tells the run under way, and the jobs that obey the daemon, to end. Each is over once its state
   * says so.
   */
  DaemonStatus cancel();

  DaemonStatus limit(MoveRateLimit limit);

  RedundancySettingsJson redundancy();

  /**
   * Changes the redundancy at once; the data follows. Refused with {@code CONFLICT} if the nodes
   * cannot carry it.
   */
  RedundancySettingsJson changeRedundancy(UnaryOperator<Redundancy> change);

  /** Starts a job. Refused with {@code CONFLICT} while a job of the same task is under way. */
  Job startJob(JobSpec task);

  /** The latest jobs, newest first. */
  List<Job> jobs();

  /** Writes a consistent copy of the catalog. */
  void backUpCatalog(OutputStream to) throws IOException;
}
