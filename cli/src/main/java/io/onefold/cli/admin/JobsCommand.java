package io.onefold.cli.admin;

import io.onefold.admin.json.JobJson;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold jobs}: lists recent jobs. */
@Command(
    name = "jobs",
    description = "List the latest jobs, such as scrubs and drains, with their progress.")
public final class JobsCommand implements Runnable {
  @Mixin final AdminClientFlags admin;

  public JobsCommand(Terminal terminal) {
    admin = new AdminClientFlags(terminal);
  }

  @Override
  public void run() {
    AdminResponse response = admin.client().get("/jobs");
    TextTable table = new TextTable("rlllrl").row("ID", "TASK", "NODE", "STATE", "TIME");
    for (JobJson job : response.asListOf(JobJson.class)) {
      table.row(
          job.id(),
          EnumNames.of(job.task()),
          Objects.toString(job.node(), "-"),
          EnumNames.of(job.state()),
          UnitFormatter.seconds(job.seconds()),
          Objects.requireNonNullElse(job.error(), JobFormatter.progress(job)));
    }
    admin.report(response, table::print);
  }
}
