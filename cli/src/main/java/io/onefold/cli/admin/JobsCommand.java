package io.onefold.cli.admin;

import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.gateway.admin.view.JobView;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold jobs}. */
@Command(name = "jobs", description = "List the latest reclaims, scrubs, drains and upgrades.")
public final class JobsCommand implements Runnable {
  @Mixin final Admin admin;

  public JobsCommand(Terminal terminal) {
    admin = new Admin(terminal);
  }

  @Override
  public void run() {
    Result answer = admin.client().get("/jobs");
    Columns table = new Columns("rlllrl").row("ID", "TASK", "NODE", "STATE", "TIME");
    for (JobView job : answer.asListOf(JobView.class)) {
      table.row(
          job.id(),
          Words.of(job.task()),
          Objects.toString(job.node(), "-"),
          Words.of(job.state()),
          Units.seconds(job.seconds()),
          Objects.requireNonNullElse(job.error(), ""));
    }
    admin.report(answer, table::print);
  }
}
