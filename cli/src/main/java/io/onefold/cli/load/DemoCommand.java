package io.onefold.cli.load;

import io.onefold.cli.input.Counts;
import io.onefold.cli.input.Parser;
import io.onefold.cli.input.Words;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Ticker;
import io.onefold.cli.output.Units;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Stats;
import io.onefold.core.admin.Tally;
import io.onefold.core.block.Policy;
import io.onefold.loadgen.data.DataSet;
import io.onefold.loadgen.data.Progress;
import io.onefold.loadgen.generate.Sample;
import io.onefold.loadgen.load.Loader;
import io.onefold.loadgen.s3.S3Client;
import io.onefold.loadgen.simulate.Corpus;
import io.onefold.loadgen.simulate.Stage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold demo}. */
@Command(
    name = "demo",
    showDefaultValues = true,
    description = "Load a throwaway cluster of 128 nodes, run each hint, and show the savings.")
public final class DemoCommand implements Callable<Integer> {
  record Shown(
      String data,
      int nodes,
      long objects,
      long logicalBytes,
      long oneNodeBytes,
      Map<Stage, Long> storedBytes,
      Map<Hint, Tally> hints,
      long verifiedObjects) {}

  private static final int THREADS = 16;
  private static final int RETRIES = 8;
  private static final int BAR_WIDTH = 30;

  @Parameters(
      paramLabel = "DIR",
      arity = "0..1",
      description = "Your own data. Without it, generated data.")
  @Nullable Path source;

  @Option(
      names = "--nodes",
      paramLabel = "N",
      defaultValue = "128",
      converter = Counts.Nodes.class,
      description = "Storage nodes.")
  int nodes;

  @Mixin final Results results;

  public DemoCommand(Terminal terminal) {
    results = new Results(terminal);
  }

  @Override
  public Integer call() throws IOException {
    Shown shown;
    try (Ticker ticker = results.ticker()) {
      DataSet data = source == null ? new Sample() : DataSet.at(source, results.skipping(ticker));
      Progress total = ticker.count("counting");
      Loader.check(data, total);
      if (total.bytes() == 0) {
        throw Parser.invalid("%s holds no data", name());
      }
      try (Throwaway throwaway = new Throwaway();
          S3Client s3 = new S3Client(throwaway.target("demo"), THREADS)) {
        if (source != null && throwaway.folder().toRealPath().startsWith(source.toRealPath())) {
          throw Parser.invalid(
              "the cluster's own folder would lie in %s; choose one below it", source);
        }
        say(
            ticker,
            "A real cluster of %s, loaded with %s: %s."
                .formatted(Units.count(nodes, "node"), name(), Ticker.amount(total)));
        ticker.show(() -> "starting " + Units.count(nodes, "node"));
        shown =
            show(
                throwaway.start(nodes),
                new Loader(s3, THREADS, RETRIES, Loader.PART_BYTES),
                data,
                total,
                ticker);
        ticker.show(() -> "removing the cluster");
      }
    }
    results.print(shown, terminal -> terminal.say(conclusion(shown)));
    return 0;
  }

  private Shown show(
      Operations cluster, Loader loader, DataSet data, Progress total, Ticker ticker) {
    loader.store(data, ticker.count("loading", total.objects()));
    Stats loaded = cluster.stats();
    long logical = loaded.logicalBytes();
    Map<Stage, Long> stored = new EnumMap<>(Map.of(Stage.LOCAL, loaded.storedBytes()));
    Map<Hint, Tally> tallies = new EnumMap<>(Hint.class);
    say(ticker, "");
    say(ticker, bar("as written", logical, logical));
    say(ticker, bar("nodes alone", loaded.storedBytes(), logical));
    for (Hint hint : Hint.values()) {
      Tally tally =
          Throwaway.run(
              cluster, hint, soFar -> ticker.show(() -> Words.of(hint) + ": " + work(soFar)));
      long bytes = cluster.stats().storedBytes();
      tallies.put(hint, tally);
      stored.put(Stage.after(hint), bytes);
      say(ticker, bar("+ " + Words.of(hint), bytes, logical) + "  " + work(tally));
    }
    long oneNode =
        new Corpus(data, Policy.DEFAULT.chunking(), ticker.count("comparing", total.objects()))
            .oneNodeBytes();
    say(ticker, bar("one big node", oneNode, logical) + "  computed");
    say(ticker, "");
    Progress verified = ticker.count("verifying", total.objects());
    loader.verify(data, verified);
    return new Shown(
        name(), nodes, loaded.objects(), logical, oneNode, stored, tallies, verified.objects());
  }

  private String name() {
    return source == null ? "generated data" : source.toString();
  }

  private void say(Ticker ticker, String line) {
    if (!results.json) {
      ticker.aside(terminal -> terminal.say(line));
    }
  }

  private static String bar(String label, long bytes, long logical) {
    String bar = "█".repeat((int) Math.max(1, Math.round((double) BAR_WIDTH * bytes / logical)));
    return "%-12s  %s%s  %10s  %6s"
        .formatted(
            label,
            bar,
            " ".repeat(Math.max(0, BAR_WIDTH - bar.length())),
            Units.bytes(bytes),
            Units.percent(bytes, logical));
  }

  private static String work(Tally tally) {
    return Units.count(tally.extentsMoved(), "move")
        + ", "
        + Units.bytes(tally.bytesSent())
        + " sent";
  }

  private static String conclusion(Shown shown) {
    long saved =
        shown.logicalBytes() - Objects.requireNonNull(shown.storedBytes().get(Stage.SIMILARITY));
    long possible = shown.logicalBytes() - shown.oneNodeBytes();
    return "Verified %s byte for byte. %s"
        .formatted(
            Units.count(shown.verifiedObjects(), "object"),
            possible == 0
                ? "The data has no duplicates."
                : "The cluster saved "
                    + Units.percent(saved, possible)
                    + " of what one big node would.");
  }
}
