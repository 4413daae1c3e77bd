package io.onefold.cli.admin;

import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code onefold drain}: moves all data off a node. */
@Command(name = "drain", description = "Empty a node, so that it can leave.")
public final class DrainCommand implements Runnable {
  @Parameters(paramLabel = "NODE", description = "The node's id, as 'onefold status' shows it.")
  String node = "";

  @Mixin final JobLauncher job;

  public DrainCommand(Terminal terminal) {
    job = new JobLauncher(terminal);
  }

  @Override
  public void run() {
    job.run(
        "/nodes/" + AdminClient.segment(node) + "/drain",
        "draining",
        JobResult.Drained.class,
        (outcome, terminal) ->
            terminal.printLine(
                "Node %s is empty, and may leave: moved %s, sent %s."
                    .formatted(
                        node,
                        UnitFormatter.count(outcome.extentsMoved(), "extent"),
                        UnitFormatter.bytes(outcome.bytesSent()))));
  }
}
