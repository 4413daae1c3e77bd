package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.RunRequest;
import io.onefold.core.admin.Task;
import io.onefold.core.call.Request;
import io.onefold.core.codec.MessageId;
import java.util.List;

/** What any process may ask of the cluster's one coordinator. */
public sealed interface CoordinatorRequest<R> extends Request<R> {
  @MessageId(490171)
  record StartRun(RunRequest request, boolean scheduled) implements CoordinatorRequest<Run> {}

  @MessageId(1389010)
  record Status() implements CoordinatorRequest<DaemonStatus> {}

  @MessageId(79438)
  record Cancel() implements CoordinatorRequest<DaemonStatus> {}

  /** Puts an event into the journal. */
  @MessageId(251378)
  record Note(Event event) implements CoordinatorRequest<DaemonStatus> {}

  @MessageId(482285)
  record StartJob(Task task) implements CoordinatorRequest<Job> {}

  @MessageId(1799988)
  record ListJobs() implements CoordinatorRequest<List<Job>> {}
}
