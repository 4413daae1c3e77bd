package io.onefold.gateway.admin;

import io.onefold.core.admin.Job;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Task;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.manifest.NodeId;
import io.onefold.gateway.admin.view.JobView;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Work across the cluster other than runs, and the catalog's backup. */
final class JobRoutes {
  private static final int MAX_STARTS = 3;

  private final Operations operations;
  private final Waits waits;

  JobRoutes(Operations operations, Waits waits) {
    this.operations = operations;
    this.waits = waits;
  }

  List<Route> routes() {
    return List.of(
        Route.api("POST", "/reclaim", call -> start(call, new Task.Reclaim())),
        Route.api("POST", "/scrub", call -> start(call, new Task.Scrub())),
        Route.api("POST", "/nodes/{id}/drain", call -> start(call, new Task.Drain(node(call)))),
        Route.api("POST", "/catalog/accept", call -> start(call, new Task.AcceptRestore())),
        Route.api("POST", "/upgrade", call -> start(call, new Task.Upgrade())),
        Route.api("GET", "/catalog/backup", call -> backup()),
        Route.api("GET", "/jobs", call -> Reply.ok(jobs())),
        Route.api("GET", "/jobs/{id}", call -> Reply.ok(find(call.segment("id")))));
  }

  private Reply start(Call call, Task task) throws IOException {
    call.body();
    return call.waits()
        ? Reply.ok(JobView.of(waits.during(wait -> finish(wait, task))))
        : Reply.accepted(JobView.of(operations.startJob(task)));
  }

  /** A job ends with its coordinator. Every task is safe to repeat, so it is started again. */
  private Job finish(Waits.Wait wait, Task task) {
    for (int start = 0; start < MAX_STARTS; start++) {
      long id =
          wait.start(
                  () -> operations.startJob(task),
                  () -> jobsOf(task).anyMatch(job -> !job.state().isOver()))
              .id();
      Optional<Job> ended =
          wait.until(
              () -> jobsOf(task).filter(job -> job.id() == id).findAny(),
              job -> job.isEmpty() || job.get().state().isOver());
      if (ended.isPresent()) {
        return ended.get();
      }
    }
    throw new Refusal(
        Reason.UNAVAILABLE, "the coordinator stopped " + MAX_STARTS + " times during this job");
  }

  private Stream<Job> jobsOf(Task task) {
    return operations.jobs().stream().filter(job -> job.task().equals(task));
  }

  private List<JobView> jobs() {
    return operations.jobs().stream().map(JobView::of).toList();
  }

  private JobView find(String id) {
    String unknown = "the coordinator knows no job " + Body.quote(id);
    return jobs().stream()
        .filter(job -> job.id().equals(id))
        .findAny()
        .orElseThrow(
            () -> new Refusal(Reason.MISSING, unknown + "; it forgets its jobs when it stops"));
  }

  private Reply backup() {
    return new Reply.Bytes("application/octet-stream", operations::backUpCatalog);
  }

  private static NodeId node(Call call) {
    String id = call.segment("id");
    String unknown = "there is no node " + Body.quote(id) + "; 'onefold status' lists their ids";
    return NodeId.parse(id).orElseThrow(() -> new Refusal(Reason.MISSING, unknown));
  }
}
