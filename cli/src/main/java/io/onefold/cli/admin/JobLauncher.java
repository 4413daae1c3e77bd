package io.onefold.cli.admin;

import io.onefold.admin.json.JobJson;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.Terminal;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.WorkState;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * Runs a job for a command, which mixes this in to get its flags. Not thread-safe. A job that fails
 * or is cancelled throws a refusal.
 */
public final class JobLauncher {
  @Option(names = "--no-wait", description = "Return once the job has begun.")
  boolean noWait;

  @Mixin final AdminClientFlags admin;

  private final Terminal terminal;

  public JobLauncher(Terminal terminal) {
    this.terminal = terminal;
    admin = new AdminClientFlags(terminal);
  }

  /** Runs a job and prints its outcome. Returns its result, or empty if it has not ended yet. */
  <F extends JobResult> Optional<F> run(
      String path, String activity, Class<F> type, BiConsumer<F, Terminal> asText) {

    AdminResponse response =
        noWait
            ? admin.client().send("POST", path, Map.of())
            : new RemoteJobRunner(admin, terminal, activity).run(path);
    JobJson job = response.as(JobJson.class);
    Optional<F> result =
        job.state() == WorkState.DONE ? Optional.of(response.as(type)) : Optional.empty();
    admin.report(
        response,
        output -> {
          result.ifPresent(outcome -> asText.accept(outcome, output));
          if (!job.state().isOver()) {
            output.printLine("Job " + job.id() + " has begun; 'onefold jobs' shows how it ends.");
          }
        });
    WorkOutcomeCheck.requireSuccess("the " + EnumNames.of(job.task()), job.state(), job.error());
    return result;
  }
}
