package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.core.admin.Findings;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold reclaim}. */
@Command(
    name = "reclaim",
    description = "Give the space of deleted and moved data back to the disk.")
public final class ReclaimCommand implements Runnable {
  @Mixin final JobFlags job;

  public ReclaimCommand(Terminal terminal) {
    job = new JobFlags(terminal);
  }

  @Override
  public void run() {
    job.run(
        "/reclaim",
        "reclaiming",
        Findings.Reclaimed.class,
        (found, terminal) ->
            terminal.say(
                "Released %s, swept %s, and gave %s back to the disk."
                    .formatted(
                        Units.count(found.released(), "reference"),
                        Units.count(found.strays(), "stray"),
                        Units.bytes(found.diskBytesFreed()))));
  }
}
