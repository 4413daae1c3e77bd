package io.onefold.cli.admin;

import io.onefold.admin.json.DedupRunJson;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Formats deduplication runs for the terminal. */
final class RunFormatter {
  private RunFormatter() {}

  static String progress(@Nullable DedupRunJson run) {
    if (run == null || run.steps().isEmpty()) {
      return "starting";
    }
    return "run %s, %s: %s hints, %s moved, %s freed, %s"
        .formatted(
            run.id(),
            run.state() == WorkState.PAUSED
                ? "paused"
                : EnumNames.of(run.steps().get(run.steps().size() - 1).hint()),
            UnitFormatter.count(run.total().hints()),
            UnitFormatter.count(run.total().extentsMoved()),
            UnitFormatter.bytes(run.total().bytesFreed()),
            UnitFormatter.seconds(run.seconds()));
  }

  static String outcome(DedupRunJson run) {
    String name = (run.dryRun() ? "Estimate " : "Run ") + run.id();
    if (!run.state().isOver()) {
      return name
          + " is "
          + EnumNames.of(run.state())
          + "; 'onefold dedup history "
          + run.id()
          + "' shows how far it is.";
    }
    return "%s %s after %s: %s %s."
        .formatted(
            name,
            EnumNames.of(run.state()),
            UnitFormatter.seconds(run.seconds()),
            run.dryRun() ? "a run would free" : "freed",
            UnitFormatter.bytes(run.total().bytesFreed()));
  }

  static void details(DedupRunJson run, Terminal terminal) {
    if (!run.steps().isEmpty()) {
      TextTable table =
          new TextTable("lrrrrr").row("HINT", "HINTS", "HINT BYTES", "MOVED", "SENT", "FREED");
      for (DedupRunJson.Step step : run.steps()) {
        RunTotals totals = step.totals();
        table.row(
            EnumNames.of(step.hint()),
            UnitFormatter.count(totals.hints()),
            UnitFormatter.bytes(totals.hintBytes()),
            UnitFormatter.count(totals.extentsMoved()),
            UnitFormatter.bytes(totals.bytesSent()),
            UnitFormatter.bytes(totals.bytesFreed()));
      }
      table.print(terminal);
      terminal.printLine("");
    }
    if (!run.coordinators().isEmpty()) {
      TextTable table =
          new TextTable("lrrrrr")
              .row("COORDINATOR", "RANGES", "LOST", "TIME", "HINT BYTES", "MOVED");
      for (DedupRunJson.CoordinatorShare share : run.coordinators()) {
        table.row(
            share.address(),
            UnitFormatter.count(share.ranges()),
            UnitFormatter.count(share.rangesLost()),
            UnitFormatter.seconds(share.seconds()),
            UnitFormatter.bytes(share.hintBytes()),
            UnitFormatter.count(share.extentsMoved()));
      }
      table.print(terminal);
      terminal.printLine("");
    }
    terminal.printLine(outcome(run));
  }

  static void history(List<DedupRunJson> runs, Terminal terminal) {
    if (runs.isEmpty()) {
      terminal.printLine("No runs yet; 'onefold dedup run' starts one.");
      return;
    }
    TextTable table =
        new TextTable("rlllrrrrl")
            .row("ID", "STARTED", "KIND", "STATE", "TIME", "MOVED", "SENT", "FREED");
    for (DedupRunJson run : runs) {
      table.row(
          run.id(),
          UnitFormatter.timestamp(run.startedAt()),
          kind(run),
          EnumNames.of(run.state()),
          UnitFormatter.seconds(run.seconds()),
          UnitFormatter.count(run.total().extentsMoved()),
          UnitFormatter.bytes(run.total().bytesSent()),
          UnitFormatter.bytes(run.total().bytesFreed()),
          Objects.requireNonNullElse(run.error(), ""));
    }
    table.print(terminal);
  }

  private static String kind(DedupRunJson run) {
    if (run.dryRun()) {
      return "estimate";
    }
    return run.scheduled() ? "scheduled" : "triggered";
  }
}
