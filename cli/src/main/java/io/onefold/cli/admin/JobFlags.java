package io.onefold.cli.admin;

import io.onefold.admin.json.JobJson;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.WorkState;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of a command that starts a job, and the running of it. */
public final class JobFlags {
  @Option(names = "--no-wait", description = "Return once the job has begun.")
  boolean noWait;

  @Mixin final AdminOptions admin;

  public JobFlags(Terminal terminal) {
    admin = new AdminOptions(terminal);
  }

  /** Runs a job, and reports it. Gives its findings, unless the user would not wait for them. */
  <F extends JobResult> Optional<F> run(
      String path, String doing, Class<F> type, BiConsumer<F, Terminal> inWords) {
    long began = System.nanoTime();
    AdminResponse answer =
        noWait
            ? admin.client().send("POST", path, Map.of())
            : admin.finish(
                path,
                Map.of(),
                () -> doing + ", " + UnitFormatter.seconds((System.nanoTime() - began) / 1e9));
    JobJson job = answer.as(JobJson.class);
    Optional<F> findings =
        job.state() == WorkState.DONE ? Optional.of(answer.as(type)) : Optional.empty();
    admin.report(
        answer,
        terminal -> {
          findings.ifPresent(found -> inWords.accept(found, terminal));
          if (!job.state().isOver()) {
            terminal.say("Job " + job.id() + " has begun; 'onefold jobs' shows how it ends.");
          }
        });
    WorkOutcomeCheck.requireSuccess(
        "the " + EnumConverter.of(job.task()), job.state(), job.error());
    return findings;
  }
}
