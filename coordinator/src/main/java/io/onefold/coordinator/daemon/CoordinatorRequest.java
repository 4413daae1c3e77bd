package io.onefold.coordinator.daemon;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.RunRequest;
import io.onefold.core.admin.Task;
import io.onefold.core.call.Request;
import java.util.List;

/** What any process may ask of the cluster's one coordinator. */
public sealed interface CoordinatorRequest<R> extends Request<R> {
  record StartRun(RunRequest request, boolean scheduled) implements CoordinatorRequest<Run> {}

  record Status() implements CoordinatorRequest<DaemonStatus> {}

  record Cancel() implements CoordinatorRequest<DaemonStatus> {}

  /** Puts an event into the journal. */
  record Note(Event event) implements CoordinatorRequest<DaemonStatus> {}

  record StartJob(Task task) implements CoordinatorRequest<Job> {}

  record ListJobs() implements CoordinatorRequest<List<Job>> {}
}
