package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold seal}: gives all data the cluster's erasure code now. */
@Command(
    name = "seal",
    description = "Seal all data with the cluster's erasure code now, whatever its age.",
    footer =
        "%nIt waits while a zone is down. The replicas' space comes back with the next reclaim.")
public final class SealCommand implements Runnable {
  @Mixin final JobLauncher job;

  public SealCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    job.run(
        "/seal",
        "sealing",
        JobResult.Sealed.class,
        (outcome, terminal) ->
            terminal.printLine(
                "Sealed %s, and sent %s."
                    .formatted(
                        UnitFormatter.count(outcome.extentsSealed(), "extent"),
                        UnitFormatter.bytes(outcome.bytesSent()))));
  }
}
