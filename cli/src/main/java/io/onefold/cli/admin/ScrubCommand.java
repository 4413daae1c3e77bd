package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/**
 * {@code onefold scrub}: verifies and repairs stored data. Fails if any object is lost, or any node
 * could not be checked.
 */
@Command(
    name = "scrub",
    description =
        "Verify every block, reference and count, and repair what can be. Fails if objects are lost, or a node could not be checked.")
public final class ScrubCommand implements Runnable {
  @Mixin final JobLauncher job;

  public ScrubCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    job.run("/scrub", "scrubbing", JobResult.Scrubbed.class, ScrubCommand::print)
        .ifPresent(
            outcome -> {
              WorkOutcomeCheck.requireNoLoss(outcome.lostObjects());
              WorkOutcomeCheck.requireNoFailedNodes(
                  outcome.failedNodes(), "could not be checked", "scrub");
            });
  }

  private static void print(JobResult.Scrubbed outcome, Terminal terminal) {
    terminal.printLine(
        "Checked %s: %s damaged, %s repaired."
            .formatted(
                UnitFormatter.count(outcome.blocks(), "block"),
                UnitFormatter.count(outcome.damaged()),
                UnitFormatter.count(outcome.repaired())));
    if (outcome.repairedCounts() > 0) {
      terminal.printLine(
          "Repaired %s.".formatted(UnitFormatter.count(outcome.repairedCounts(), "wrong count")));
    }
    outcome
        .failedNodes()
        .forEach(
            failure ->
                terminal.printLine("not checked: node " + failure.node() + ": " + failure.error()));
    outcome.lostObjects().forEach(object -> terminal.printLine("lost: " + object));
  }
}
