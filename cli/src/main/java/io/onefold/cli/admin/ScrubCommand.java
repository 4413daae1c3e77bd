package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.core.admin.Findings;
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
    job.run("/scrub", "scrubbing", Findings.Scrubbed.class, ScrubCommand::print)
        .ifPresent(found -> Outcomes.requireNoLoss(found.lostObjects()));
  }

  private static void print(Findings.Scrubbed found, Terminal terminal) {
    terminal.say(
        "Checked %s: %s damaged, %s repaired."
            .formatted(
                Units.count(found.blocks(), "block"),
                Units.count(found.damaged()),
                Units.count(found.repaired())));
    if (found.mendedCounts() > 0) {
      terminal.say("Mended %s.".formatted(Units.count(found.mendedCounts(), "wrong count")));
    }
    found.lostObjects().forEach(object -> terminal.say("lost: " + object));
  }
}
