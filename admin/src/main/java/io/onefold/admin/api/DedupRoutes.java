package io.onefold.admin.api;

import io.onefold.admin.json.DaemonJson;
import io.onefold.admin.json.RunJson;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;

/** The daemon: its trigger, its history and its controls. */
final class DedupRoutes {
  private final AdminOperations operations;
  private final WorkWaiter waiter;

  DedupRoutes(AdminOperations operations, WorkWaiter waiter) {
    this.operations = operations;
    this.waiter = waiter;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/dedup", call -> AdminReply.ok(DaemonJson.of(operations.daemon()))),
        AdminRoute.api("POST", "/dedup/runs", this::trigger),
        AdminRoute.api("GET", "/dedup/runs", call -> history()),
        AdminRoute.api("GET", "/dedup/runs/{id}", call -> AdminReply.ok(find(call.segment("id")))),
        AdminRoute.api("POST", "/dedup/pause", call -> control(call, operations::pause)),
        AdminRoute.api("POST", "/dedup/resume", call -> control(call, operations::resume)),
        AdminRoute.api("POST", "/dedup/cancel", this::cancel),
        AdminRoute.api("GET", "/dedup/limit", call -> AdminReply.ok(operations.daemon().limit())),
        AdminRoute.api("PUT", "/dedup/limit", this::limit));
  }

  private AdminReply trigger(AdminRequest call) throws IOException {
    JsonBody body = call.body("hints", "dryRun");
    DedupRunRequest request =
        new DedupRunRequest(
            body.words("hints", DedupHint.class).orElse(DedupRunRequest.DEFAULT.hints()),
            body.flag("dryRun").orElse(false));
    if (!call.waits()) {
      return AdminReply.accepted(RunJson.of(operations.startRun(request)));
    }
    return waiter.during(
        wait -> {
          DedupRun run = wait.start(() -> operations.startRun(request), this::isRunUnderWay);
          return AdminReply.ok(outcome(wait, RunJson.of(run)));
        });
  }

  private AdminReply history() {
    return AdminReply.ok(operations.daemon().runs().stream().map(RunJson::of).toList());
  }

  private static AdminReply control(AdminRequest call, Supplier<DaemonStatus> command)
      throws IOException {
    call.body();
    return AdminReply.ok(DaemonJson.of(command.get()));
  }

  /** With a wait, answers when the run that was under way is over, and shows how it ended. */
  private AdminReply cancel(AdminRequest call) throws IOException {
    call.body();
    if (!call.waits()) {
      return AdminReply.ok(DaemonJson.of(operations.cancel()));
    }
    return waiter.during(
        wait -> {
          RunJson before = DaemonJson.of(operations.daemon()).run();
          DaemonJson daemon = DaemonJson.of(operations.cancel());
          RunJson run = daemon.run() == null ? before : daemon.run();
          RunJson ended = run == null ? null : outcome(wait, run);
          return AdminReply.ok(new DaemonJson(daemon.paused(), daemon.limit(), ended));
        });
  }

  private AdminReply limit(AdminRequest call) throws IOException {
    JsonBody body = call.body("bytesPerSecond", "movesPerSecond");
    MoveRateLimit old = operations.daemon().limit();
    MoveRateLimit limit =
        new MoveRateLimit(
            body.count("bytesPerSecond").orElse(old.bytesPerSecond()),
            body.count("movesPerSecond").orElse(old.movesPerSecond()));
    return AdminReply.ok(operations.limit(limit).limit());
  }

  private RunJson outcome(WorkWaiter.Wait wait, RunJson started) {
    return wait.until(() -> find(started.id()), run -> run.state().isOver());
  }

  private boolean isRunUnderWay() {
    return DaemonJson.of(operations.daemon()).run() != null;
  }

  private RunJson find(String id) {
    return operations.daemon().runs().stream()
        .filter(run -> Long.toString(run.id()).equals(id))
        .findAny()
        .map(RunJson::of)
        .orElseThrow(
            () ->
                new Refusal(RefusalReason.MISSING, "the history has no run " + JsonBody.quote(id)));
  }
}
