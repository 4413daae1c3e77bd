package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.codec.MessageId;
import io.onefold.core.rpc.Request;
import java.util.List;

/** A request to the coordinator singleton. Any process may send one. */
public sealed interface CoordinatorRequest<R> extends Request<R> {
  @MessageId(490171)
  record StartRun(DedupRunRequest request, boolean scheduled)
      implements CoordinatorRequest<DedupRun> {}

  @MessageId(1389010)
  record Status() implements CoordinatorRequest<DaemonStatus> {}

  @MessageId(79438)
  record Cancel() implements CoordinatorRequest<DaemonStatus> {}

  /** Appends an event to the daemon's journal. */
  @MessageId(251378)
  record RecordEvent(DaemonJournalEvent event) implements CoordinatorRequest<DaemonStatus> {}

  @MessageId(482285)
  record StartJob(JobSpec task) implements CoordinatorRequest<Job> {}

  @MessageId(1799988)
  record ListJobs() implements CoordinatorRequest<List<Job>> {}
}
