package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold rebalance}: levels the nodes. Fails if a node had to be left out. */
@Command(
    name = "rebalance",
    description = "Level the nodes by their capacity, keeping deduplicated data together.",
    footer =
        "%nIt obeys 'onefold dedup limit', 'pause' and 'cancel', and waits while a run is under way.")
public final class RebalanceCommand implements Runnable {
  @Mixin final JobLauncher job;

  public RebalanceCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    job.run("/rebalance", "rebalancing", JobResult.Rebalanced.class, RebalanceCommand::print)
        .ifPresent(
            outcome ->
                WorkOutcomeCheck.requireNoFailedNodes(
                    outcome.failedNodes(), "could not be levelled", "rebalance"));
  }

  private static void print(JobResult.Rebalanced outcome, Terminal terminal) {
    if (outcome.extentsMoved() > 0) {
      terminal.printLine(
          "Moved %s in %s, sent %s, and duplicated at most %s."
              .formatted(
                  UnitFormatter.bytes(outcome.bytesMoved()),
                  UnitFormatter.count(outcome.extentsMoved(), "extent"),
                  UnitFormatter.bytes(outcome.bytesSent()),
                  UnitFormatter.bytes(outcome.bytesDuplicated())));
      terminal.printLine(
          "The old copies leave the disks in time, or at once with 'onefold reclaim'.");
    }
    terminal.printLine(
        outcome.level()
            ? "The nodes are level: each is within %d%% of its share."
                .formatted(outcome.imbalancePercent())
            : "A node is still %d%% from its share: the rest cannot move, or would duplicate too much."
                .formatted(outcome.imbalancePercent()));
    outcome
        .failedNodes()
        .forEach(
            failure ->
                terminal.printLine("left out: node " + failure.node() + ": " + failure.error()));
  }
}
