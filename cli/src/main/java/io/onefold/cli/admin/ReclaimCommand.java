package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold reclaim}: frees the disk space of deleted and moved data. */
@Command(
    name = "reclaim",
    description = "Give the space of deleted and moved data back to the disk.")
public final class ReclaimCommand implements Runnable {
  @Mixin final JobLauncher job;

  public ReclaimCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    job.run(
        "/reclaim",
        "reclaiming",
        JobResult.Reclaimed.class,
        (outcome, terminal) ->
            terminal.printLine(
                "Released %s, collected %s, and gave %s back to the disk."
                    .formatted(
                        UnitFormatter.count(outcome.released(), "reference"),
                        UnitFormatter.count(outcome.strays(), "stray"),
                        UnitFormatter.bytes(outcome.diskBytesFreed()))));
  }
}
