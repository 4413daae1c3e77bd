package io.onefold.cli.admin;

import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.core.admin.Tally;
import io.onefold.core.admin.WorkState;
import io.onefold.gateway.admin.view.RunView;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Runs, in words. */
final class RunText {
  private RunText() {}

  static String progress(@Nullable RunView run) {
    if (run == null || run.steps().isEmpty()) {
      return "starting";
    }
    return "run %s, %s: %s hints, %s moved, %s freed, %s"
        .formatted(
            run.id(),
            run.state() == WorkState.PAUSED
                ? "paused"
                : Words.of(run.steps().get(run.steps().size() - 1).hint()),
            Units.count(run.total().hints()),
            Units.count(run.total().extentsMoved()),
            Units.bytes(run.total().bytesFreed()),
            Units.seconds(run.seconds()));
  }

  static String outcome(RunView run) {
    String name = (run.dryRun() ? "Estimate " : "Run ") + run.id();
    if (!run.state().isOver()) {
      return name
          + " is "
          + Words.of(run.state())
          + "; 'onefold dedup history "
          + run.id()
          + "' shows how far it is.";
    }
    return "%s %s after %s: %s %s."
        .formatted(
            name,
            Words.of(run.state()),
            Units.seconds(run.seconds()),
            run.dryRun() ? "a run would free" : "freed",
            Units.bytes(run.total().bytesFreed()));
  }

  static void details(RunView run, Terminal terminal) {
    if (!run.steps().isEmpty()) {
      Columns table =
          new Columns("lrrrrr").row("HINT", "HINTS", "HINT BYTES", "MOVED", "SENT", "FREED");
      for (RunView.Step step : run.steps()) {
        Tally tally = step.tally();
        table.row(
            Words.of(step.hint()),
            Units.count(tally.hints()),
            Units.bytes(tally.hintBytes()),
            Units.count(tally.extentsMoved()),
            Units.bytes(tally.bytesSent()),
            Units.bytes(tally.bytesFreed()));
      }
      table.print(terminal);
      terminal.say("");
    }
    terminal.say(outcome(run));
  }

  static void history(List<RunView> runs, Terminal terminal) {
    if (runs.isEmpty()) {
      terminal.say("No runs yet; 'onefold dedup run' starts one.");
      return;
    }
    Columns table =
        new Columns("rlllrrrrl")
            .row("ID", "STARTED", "KIND", "STATE", "TIME", "MOVED", "SENT", "FREED");
    for (RunView run : runs) {
      table.row(
          run.id(),
          Units.moment(run.startedAt()),
          kind(run),
          Words.of(run.state()),
          Units.seconds(run.seconds()),
          Units.count(run.total().extentsMoved()),
          Units.bytes(run.total().bytesSent()),
          Units.bytes(run.total().bytesFreed()),
          Objects.requireNonNullElse(run.error(), ""));
    }
    table.print(terminal);
  }

  private static String kind(RunView run) {
    if (run.dryRun()) {
      return "estimate";
    }
    return run.scheduled() ? "scheduled" : "triggered";
  }
}
