package io.onefold.cli.admin;

import io.onefold.admin.json.DaemonJson;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.admin.json.JobJson;
import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.input.SizeConverter;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.MoveRateLimit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold dedup}: starts, controls and lists deduplication runs. */
@Command(
    name = "dedup",
    description = "Run and control the daemon that finds duplicates across nodes.",
    synopsisSubcommandLabel = "COMMAND")
public final class DedupCommand {
  /** The flags shared by a run and a dry run. */
  static final class RunFlags {
    @Option(
        names = "--hints",
        paramLabel = "LIST",
        split = ",",
        hideParamSyntax = true,
        converter = HintConverter.class,
        description = "Which of refcount, sweep, similarity and resemblance to use. Default: all.")
    List<DedupHintKind> hints = new ArrayList<>();

    @Option(names = "--no-wait", description = "Return once the run has begun.")
    boolean noWait;
  }

  static final class HintConverter extends EnumConverter<DedupHintKind> {
    HintConverter() {
      super(DedupHintKind.class);
    }
  }

  /** Parses bytes per second; {@code off} is zero. */
  static final class SizeOrOff implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return text.equalsIgnoreCase("off") ? 0 : new SizeConverter().convert(text);
    }
  }

  static final class CountOrOff extends BoundedIntConverter {
    CountOrOff() {
      super(0, 100_000_000);
    }

    @Override
    public Integer convert(String text) {
      return text.equalsIgnoreCase("off") ? 0 : super.convert(text);
    }
  }

  @Command(
      name = "run",
      description =
          "Find duplicates and bring them together. Waits for a run that is under way first.")
  void run(@Mixin RunFlags flags, @Mixin AdminClientFlags admin) {
    start(flags, false, admin);
  }

  @Command(name = "estimate", description = "Tell what a run would free, and move nothing.")
  void estimate(@Mixin RunFlags flags, @Mixin AdminClientFlags admin) {
    start(flags, true, admin);
  }

  @Command(
      name = "pause",
      description = "Hold the run, rebalance and seal under way, and start no run, until 'resume'.")
  void pause(@Mixin AdminClientFlags admin) {
    admin.report(
        admin.client().send("POST", "/dedup/pause", Map.of()),
        terminal ->
            terminal.printLine("The daemon is paused; 'onefold dedup resume' lets it go on."));
  }

  @Command(name = "resume", description = "Let a paused daemon go on.")
  void resume(@Mixin AdminClientFlags admin) {
    admin.report(
        admin.client().send("POST", "/dedup/resume", Map.of()),
        terminal -> terminal.printLine("The daemon is no longer paused."));
  }

  @Command(
      name = "cancel",
      description = "End the run, rebalance and seal under way. What they have moved stays moved.")
  void cancel(@Mixin AdminClientFlags admin) {
    AdminResponse response =
        admin.waiter().startAndWait("/dedup/cancel", Map.of(), () -> "cancelling");
    DedupRunJson run = response.as(DaemonJson.class).run();
    JobJson job = response.as(DaemonJson.class).job();
    admin.report(
        response,
        terminal -> {
          if (job != null) {
            terminal.printLine(
                "The %s, job %s, is %s."
                    .formatted(EnumNames.of(job.task()), job.id(), EnumNames.of(job.state())));
          }
          terminal.printLine(run == null ? "No run is under way." : RunFormatter.outcome(run));
        });
  }

  @Command(
      name = "history",
      description = "List the latest runs, or show what each hint did in one.")
  void history(
      @Parameters(paramLabel = "ID", arity = "0..1", description = "A run to show.")
          @Nullable String id,
      @Mixin AdminClientFlags admin) {
    if (id == null) {
      AdminResponse response = admin.client().get("/dedup/runs");
      admin.report(
          response,
          terminal -> RunFormatter.history(response.asListOf(DedupRunJson.class), terminal));
    } else {
      AdminResponse response = admin.client().get("/dedup/runs/" + AdminClient.segment(id));
      admin.report(
          response, terminal -> RunFormatter.details(response.as(DedupRunJson.class), terminal));
    }
  }

  @Command(
      name = "limit",
      description =
          "Show or set how fast runs, rebalances and seals move data. It applies at once.")
  void limit(
      @Option(
              names = "--bytes",
              paramLabel = "SIZE",
              converter = SizeOrOff.class,
              description = "Bytes sent each second, such as 50MiB, or 'off'.")
          @Nullable Long bytes,
      @Option(
              names = "--moves",
              paramLabel = "N",
              converter = CountOrOff.class,
              description = "Extents moved each second, or 'off'.")
          @Nullable Integer moves,
      @Mixin AdminClientFlags admin) {
    AdminRequestBuilder fields =
        new AdminRequestBuilder().with("bytesPerSecond", bytes).with("movesPerSecond", moves);
    AdminResponse response = fields.getOrPut(admin.client(), "/dedup/limit");
    MoveRateLimit limit = response.as(MoveRateLimit.class);
    admin.report(
        response,
        new TextTable("ll")
                .row(
                    "Bytes each second",
                    limit.bytesPerSecond() == 0
                        ? "no limit"
                        : UnitFormatter.bytes(limit.bytesPerSecond()))
                .row(
                    "Moves each second",
                    limit.movesPerSecond() == 0
                        ? "no limit"
                        : UnitFormatter.count(limit.movesPerSecond()))
            ::print);
  }

  private static void start(RunFlags flags, boolean dryRun, AdminClientFlags admin) {
    Map<String, ?> body =
        flags.hints.isEmpty()
            ? Map.of("dryRun", dryRun)
            : Map.of("hints", flags.hints, "dryRun", dryRun);
    AdminResponse response =
        flags.noWait
            ? admin.client().send("POST", "/dedup/runs", body)
            : admin
                .waiter()
                .startAndWait(
                    "/dedup/runs",
                    body,
                    () ->
                        RunFormatter.progress(
                            admin.client().get("/dedup").as(DaemonJson.class).run()));
    DedupRunJson run = response.as(DedupRunJson.class);
    admin.report(response, terminal -> RunFormatter.details(run, terminal));
    WorkOutcomeCheck.requireSuccess("run " + run.id(), run.state(), run.error());
  }
}
