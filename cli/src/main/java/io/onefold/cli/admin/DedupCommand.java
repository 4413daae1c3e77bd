package io.onefold.cli.admin;

import io.onefold.cli.input.Counts;
import io.onefold.cli.input.Sizes;
import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Units;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.RunRequest;
import io.onefold.gateway.admin.view.DaemonView;
import io.onefold.gateway.admin.view.RunView;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold dedup}. */
@Command(
    name = "dedup",
    description = "Run and control the daemon that finds duplicates across nodes.",
    synopsisSubcommandLabel = "COMMAND")
public final class DedupCommand {
  /** The flags of a run, real or dry. */
  static final class RunFlags {
    @Option(
        names = "--hints",
        paramLabel = "LIST",
        split = ",",
        hideParamSyntax = true,
        converter = HintWord.class,
        description = "Which of refcount, sweep and similarity to use. Default: all.")
    List<Hint> hints = new ArrayList<>();

    @Option(names = "--no-wait", description = "Return once the run has begun.")
    boolean noWait;
  }

  static final class HintWord extends Words<Hint> {
    HintWord() {
      super(Hint.class);
    }
  }

  /** Reads a size for each second; zero for {@code off}. */
  static final class SizeOrOff implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return text.equalsIgnoreCase("off") ? 0 : new Sizes().convert(text);
    }
  }

  static final class CountOrOff extends Counts {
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
  void run(@Mixin RunFlags flags, @Mixin Admin admin) {
    start(flags, false, admin);
  }

  @Command(name = "estimate", description = "Tell what a run would free, and move nothing.")
  void estimate(@Mixin RunFlags flags, @Mixin Admin admin) {
    start(flags, true, admin);
  }

  @Command(
      name = "pause",
      description = "Hold the run under way, and start no other, until 'resume'.")
  void pause(@Mixin Admin admin) {
    admin.report(
        admin.client().send("POST", "/dedup/pause", Map.of()),
        terminal -> terminal.say("The daemon is paused; 'onefold dedup resume' lets it go on."));
  }

  @Command(name = "resume", description = "Let a paused daemon go on.")
  void resume(@Mixin Admin admin) {
    admin.report(
        admin.client().send("POST", "/dedup/resume", Map.of()),
        terminal -> terminal.say("The daemon is no longer paused."));
  }

  @Command(name = "cancel", description = "End the run under way. What it has moved stays moved.")
  void cancel(@Mixin Admin admin) {
    Result answer = admin.finish("/dedup/cancel", Map.of(), () -> "cancelling");
    RunView run = answer.as(DaemonView.class).run();
    admin.report(
        answer,
        terminal -> terminal.say(run == null ? "No run is under way." : RunText.outcome(run)));
  }

  @Command(name = "history", description = "List the latest runs, or show one by hint.")
  void history(
      @Parameters(paramLabel = "ID", arity = "0..1", description = "A run to show.")
          @Nullable String id,
      @Mixin Admin admin) {
    if (id == null) {
      Result answer = admin.client().get("/dedup/runs");
      admin.report(answer, terminal -> RunText.history(answer.asListOf(RunView.class), terminal));
    } else {
      Result answer = admin.client().get("/dedup/runs/" + AdminClient.segment(id));
      admin.report(answer, terminal -> RunText.details(answer.as(RunView.class), terminal));
    }
  }

  @Command(
      name = "limit",
      description = "Show or set how fast runs may move data. It applies at once.")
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
      @Mixin Admin admin) {
    Fields fields = new Fields().with("bytesPerSecond", bytes).with("movesPerSecond", moves);
    Result answer = fields.getOrPut(admin.client(), "/dedup/limit");
    Limit limit = answer.as(Limit.class);
    admin.report(
        answer,
        new Columns("ll")
                .row(
                    "Bytes each second",
                    limit.bytesPerSecond() == 0 ? "no limit" : Units.bytes(limit.bytesPerSecond()))
                .row(
                    "Moves each second",
                    limit.movesPerSecond() == 0 ? "no limit" : Units.count(limit.movesPerSecond()))
            ::print);
  }

  private static void start(RunFlags flags, boolean dryRun, Admin admin) {
    Map<String, ?> body =
        Map.of(
            "hints",
            flags.hints.isEmpty() ? RunRequest.DEFAULT.hints() : flags.hints,
            "dryRun",
            dryRun);
    Result answer =
        flags.noWait
            ? admin.client().send("POST", "/dedup/runs", body)
            : admin.finish(
                "/dedup/runs",
                body,
                () -> RunText.progress(admin.client().get("/dedup").as(DaemonView.class).run()));
    RunView run = answer.as(RunView.class);
    admin.report(answer, terminal -> RunText.details(run, terminal));
    Outcomes.requireSuccess("run " + run.id(), run.state(), run.error());
  }
}
