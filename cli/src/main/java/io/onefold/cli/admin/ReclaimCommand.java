package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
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
        JobResult.Reclaimed.class,
        (found, terminal) ->
            terminal.say(
                "Released %s, swept %s, and gave %s back to the disk."
                    .formatted(
                        UnitFormatter.count(found.released(), "reference"),
                        UnitFormatter.count(found.strays(), "stray"),
                        UnitFormatter.bytes(found.diskBytesFreed()))));
  }
}
