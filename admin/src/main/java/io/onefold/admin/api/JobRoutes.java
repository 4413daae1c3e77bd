package io.onefold.admin.api;

import io.onefold.admin.json.JobJson;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.Job;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Routes that start and list jobs, such as reclaim, scrub and drain. Thread-safe; failures are
 * thrown as {@link Refusal}.
 */
final class JobRoutes {
  private static final int MAX_ATTEMPTS = 3;

  private final AdminOperations operations;
  private final RunAndJobWaiter waiter;

  JobRoutes(AdminOperations operations, RunAndJobWaiter waiter) {
    this.operations = operations;
    this.waiter = waiter;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("POST", "/reclaim", request -> start(request, new JobSpec.Reclaim())),
        AdminRoute.api("POST", "/rebalance", request -> start(request, new JobSpec.Rebalance())),
        AdminRoute.api("POST", "/scrub", request -> start(request, new JobSpec.Scrub())),
        AdminRoute.api(
            "POST",
            "/nodes/{id}/drain",
            request -> start(request, new JobSpec.Drain(node(request)))),
        AdminRoute.api(
            "POST", "/catalog/accept", request -> start(request, new JobSpec.AcceptRestore())),
        AdminRoute.api("POST", "/seal", request -> start(request, new JobSpec.Seal())),
        AdminRoute.api("POST", "/upgrade", request -> start(request, new JobSpec.Upgrade())),
        AdminRoute.api(
            "POST",
            "/buckets/{name}/policy/apply",
            request -> start(request, new JobSpec.ApplyPolicy(request.pathParameter("name")))),
        AdminRoute.api("GET", "/jobs", request -> AdminReply.ok(jobs())),
        AdminRoute.api(
            "GET", "/jobs/{id}", request -> AdminReply.ok(find(request.pathParameter("id")))));
  }

  private AdminReply start(AdminRequest request, JobSpec task) throws IOException {
    request.body();
    return request.waits()
        ? AdminReply.ok(JobJson.of(waiter.withWait(wait -> runToEnd(wait, task))))
        : AdminReply.accepted(JobJson.of(operations.startJob(task)));
  }

  /**
   * Starts a job and waits for it. At format 1 a job is lost when its coordinator stops; every task
   * is idempotent, so it is then started again.
   */
  private Job runToEnd(RunAndJobWaiter.Wait wait, JobSpec task) {
    for (int start = 0; start < MAX_ATTEMPTS; start++) {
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
        RefusalReason.UNAVAILABLE,
        "the coordinator stopped " + MAX_ATTEMPTS + " times during this job");
  }

  private Stream<Job> jobsOf(JobSpec task) {
    return operations.jobs().stream().filter(job -> job.task().equals(task));
  }

  private List<JobJson> jobs() {
    return operations.jobs().stream().map(JobJson::of).toList();
  }

  private JobJson find(String id) {
    String unknown = "the coordinator knows no job " + JsonRequestBody.quote(id);
    return jobs().stream()
        .filter(job -> job.id().equals(id))
        .findAny()
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.MISSING,
                    unknown + "; 'onefold jobs' lists those that it remembers"));
  }

  private static NodeId node(AdminRequest request) {
    String id = request.pathParameter("id");
    String unknown =
        "there is no node " + JsonRequestBody.quote(id) + "; 'onefold status' lists their ids";
    return NodeId.parse(id).orElseThrow(() -> new Refusal(RefusalReason.MISSING, unknown));
  }
}
