package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold scrub}. */
@Command(
    name = "scrub",
    description =
        "Verify every block, reference and count, and repair what can be. Fails if objects are lost.")
public final class ScrubCommand implements Runnable {
  @Mixin final JobFlags job;

  public ScrubCommand(Terminal terminal) {
    job = new JobFlags(terminal);
  }

  @Override
  public void run() {
    job.run("/scrub", "scrubbing", JobResult.Scrubbed.class, ScrubCommand::print)
        .ifPresent(found -> WorkOutcomeCheck.requireNoLoss(found.lostObjects()));
  }

  private static void print(JobResult.Scrubbed found, Terminal terminal) {
    terminal.say(
        "Checked %s: %s damaged, %s repaired."
            .formatted(
                UnitFormatter.count(found.blocks(), "block"),
                UnitFormatter.count(found.damaged()),
                UnitFormatter.count(found.repaired())));
    if (found.mendedCounts() > 0) {
      terminal.say(
          "Mended %s.".formatted(UnitFormatter.count(found.mendedCounts(), "wrong count")));
    }
    found.lostObjects().forEach(object -> terminal.say("lost: " + object));
  }
}
