package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold upgrade}: raises the cluster's format. */
@Command(
    name = "upgrade",
    description = "Raise the cluster's format, once every process runs the new release.",
    footer = "%nThis cannot be undone: older releases are refused from then on.")
public final class UpgradeCommand implements Runnable {
  @Mixin final JobLauncher job;

  public UpgradeCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    job.run(
        "/upgrade",
        "upgrading",
        JobResult.Upgraded.class,
        (outcome, terminal) ->
            terminal.printLine("The cluster has format " + outcome.format() + "."));
  }
}
