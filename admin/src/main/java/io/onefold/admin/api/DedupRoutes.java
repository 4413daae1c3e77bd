package io.onefold.admin.api;

import io.onefold.admin.json.DaemonJson;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.admin.json.JobJson;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Routes that start, list, pause, cancel and rate-limit the dedup daemon's runs. Thread-safe;
 * failures are thrown as {@link Refusal}.
 */
final class DedupRoutes {
  private final AdminOperations operations;
  private final Catalog catalog;
  private final RunAndJobWaiter waiter;

  DedupRoutes(AdminOperations operations, Catalog catalog, RunAndJobWaiter waiter) {
    this.catalog = catalog;
    this.operations = operations;
    this.waiter = waiter;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/dedup", request -> AdminReply.ok(describe(operations.daemon()))),
        AdminRoute.api("POST", "/dedup/runs", this::trigger),
        AdminRoute.api("GET", "/dedup/runs", request -> history()),
        AdminRoute.api(
            "GET", "/dedup/runs/{id}", request -> AdminReply.ok(find(request.pathParameter("id")))),
        AdminRoute.api("POST", "/dedup/pause", request -> control(request, operations::pause)),
        AdminRoute.api("POST", "/dedup/resume", request -> control(request, operations::resume)),
        AdminRoute.api("POST", "/dedup/cancel", this::cancel),
        AdminRoute.api(
            "GET", "/dedup/limit", request -> AdminReply.ok(operations.daemon().limit())),
        AdminRoute.api("PUT", "/dedup/limit", this::limit));
  }

  private AdminReply trigger(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("hints", "dryRun");
    DedupRunRequest runRequest =
        new DedupRunRequest(
            body.enumValues("hints", DedupHintKind.class).orElseGet(this::defaultHints),
            body.flag("dryRun").orElse(false));
    if (!request.waits()) {
      return AdminReply.accepted(DedupRunJson.of(operations.startRun(runRequest)));
    }
    return waiter.withWait(
        wait -> {
          DedupRun run = wait.start(() -> operations.startRun(runRequest), this::isRunUnderWay);
          return AdminReply.ok(awaitEnd(wait, DedupRunJson.of(run)));
        });
  }

  private List<DedupHintKind> defaultHints() {
    return DedupRunRequest.defaultAt(
            catalog
                .query(new ClusterQuery.State())
                .map(ClusterRecord::format)
                .orElse(Formats.NEWEST))
        .hints();
  }

  private AdminReply history() {
    return AdminReply.ok(operations.daemon().runs().stream().map(DedupRunJson::of).toList());
  }

  private AdminReply control(AdminRequest request, Supplier<DaemonStatus> command)
      throws IOException {
    request.body();
    return AdminReply.ok(describe(command.get()));
  }

  /**
   * With {@code ?wait}, replies once the current run and job have ended, and includes their final
   * states.
   */
  private AdminReply cancel(AdminRequest request) throws IOException {
    request.body();
    if (!request.waits()) {
      return AdminReply.ok(describe(operations.cancel()));
    }
    return waiter.withWait(
        wait -> {
          DaemonJson before = describe(operations.daemon());
          DaemonJson daemon = describe(operations.cancel());
          DedupRunJson run = daemon.run() == null ? before.run() : daemon.run();
          JobJson job = daemon.job() == null ? before.job() : daemon.job();
          return AdminReply.ok(
              new DaemonJson(
                  daemon.paused(),
                  daemon.limit(),
                  run == null ? null : awaitEnd(wait, run),
                  job == null ? null : awaitEnd(wait, job)));
        });
  }

  private AdminReply limit(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("bytesPerSecond", "movesPerSecond");
    MoveRateLimit old = operations.daemon().limit();
    MoveRateLimit limit =
        new MoveRateLimit(
            body.count("bytesPerSecond").orElse(old.bytesPerSecond()),
            body.count("movesPerSecond").orElse(old.movesPerSecond()));
    return AdminReply.ok(operations.limit(limit).limit());
  }

  private DedupRunJson awaitEnd(RunAndJobWaiter.Wait wait, DedupRunJson started) {
    return wait.until(() -> find(started.id()), run -> run.state().isOver());
  }

  private @Nullable JobJson awaitEnd(RunAndJobWaiter.Wait wait, JobJson started) {
    return wait.until(
            () ->
                operations.jobs().stream()
                    .map(JobJson::of)
                    .filter(job -> job.id().equals(started.id()))
                    .findAny(),
            job -> job.isEmpty() || job.get().state().isOver())
        .orElse(null);
  }

  private DaemonJson describe(DaemonStatus daemon) {
    return DaemonJson.of(daemon, operations.jobs());
  }

  private boolean isRunUnderWay() {
    return operations.daemon().underWay().isPresent();
  }

  private DedupRunJson find(String id) {
    return operations.daemon().runs().stream()
        .filter(run -> Long.toString(run.id()).equals(id))
        .findAny()
        .map(DedupRunJson::of)
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.MISSING, "the history has no run " + JsonRequestBody.quote(id)));
  }
}
