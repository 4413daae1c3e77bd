package io.onefold.gateway.admin;

import io.onefold.core.admin.DaemonStatus;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Run;
import io.onefold.core.admin.RunRequest;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.gateway.admin.view.DaemonView;
import io.onefold.gateway.admin.view.RunView;
import java.io.IOException;
import java.util.List;
import java.util.function.Supplier;

/** The daemon: its trigger, its history and its controls. */
final class DedupRoutes {
  private final Operations operations;
  private final Waits waits;

  DedupRoutes(Operations operations, Waits waits) {
    this.operations = operations;
    this.waits = waits;
  }

  List<Route> routes() {
    return List.of(
        Route.api("GET", "/dedup", call -> Reply.ok(DaemonView.of(operations.daemon()))),
        Route.api("POST", "/dedup/runs", this::trigger),
        Route.api("GET", "/dedup/runs", call -> history()),
        Route.api("GET", "/dedup/runs/{id}", call -> Reply.ok(find(call.segment("id")))),
        Route.api("POST", "/dedup/pause", call -> control(call, operations::pause)),
        Route.api("POST", "/dedup/resume", call -> control(call, operations::resume)),
        Route.api("POST", "/dedup/cancel", this::cancel),
        Route.api("GET", "/dedup/limit", call -> Reply.ok(operations.daemon().limit())),
        Route.api("PUT", "/dedup/limit", this::limit));
  }

  private Reply trigger(Call call) throws IOException {
    Body body = call.body("hints", "dryRun");
    RunRequest request =
        new RunRequest(
            body.words("hints", Hint.class).orElse(RunRequest.DEFAULT.hints()),
            body.flag("dryRun").orElse(false));
    if (!call.waits()) {
      return Reply.accepted(RunView.of(operations.startRun(request)));
    }
    return waits.during(
        wait -> {
          Run run = wait.start(() -> operations.startRun(request), this::isRunUnderWay);
          return Reply.ok(outcome(wait, RunView.of(run)));
        });
  }

  private Reply history() {
    return Reply.ok(operations.daemon().runs().stream().map(RunView::of).toList());
  }

  private static Reply control(Call call, Supplier<DaemonStatus> command) throws IOException {
    call.body();
    return Reply.ok(DaemonView.of(command.get()));
  }

  /** With a wait, answers when the run that was under way is over, and shows how it ended. */
  private Reply cancel(Call call) throws IOException {
    call.body();
    if (!call.waits()) {
      return Reply.ok(DaemonView.of(operations.cancel()));
    }
    return waits.during(
        wait -> {
          RunView before = DaemonView.of(operations.daemon()).run();
          DaemonView daemon = DaemonView.of(operations.cancel());
          RunView run = daemon.run() == null ? before : daemon.run();
          RunView ended = run == null ? null : outcome(wait, run);
          return Reply.ok(new DaemonView(daemon.paused(), daemon.limit(), ended));
        });
  }

  private Reply limit(Call call) throws IOException {
    Body body = call.body("bytesPerSecond", "movesPerSecond");
    Limit old = operations.daemon().limit();
    Limit limit =
        new Limit(
            body.count("bytesPerSecond").orElse(old.bytesPerSecond()),
            body.count("movesPerSecond").orElse(old.movesPerSecond()));
    return Reply.ok(operations.limit(limit).limit());
  }

  private RunView outcome(Waits.Wait wait, RunView started) {
    return wait.until(() -> find(started.id()), run -> run.state().isOver());
  }

  private boolean isRunUnderWay() {
    return DaemonView.of(operations.daemon()).run() != null;
  }

  private RunView find(String id) {
    return operations.daemon().runs().stream()
        .filter(run -> Long.toString(run.id()).equals(id))
        .findAny()
        .map(RunView::of)
        .orElseThrow(() -> new Refusal(Reason.MISSING, "the history has no run " + Body.quote(id)));
  }
}
