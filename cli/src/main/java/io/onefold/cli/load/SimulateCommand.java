package io.onefold.cli.load;

import io.onefold.cli.forecast.Study;
import io.onefold.cli.forecast.Study.Trial;
import io.onefold.cli.forecast.StudyPage;
import io.onefold.cli.forecast.StudyText;
import io.onefold.cli.input.Counts;
import io.onefold.cli.input.Parser;
import io.onefold.cli.input.Words;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Ticker;
import io.onefold.cli.output.Units;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Policy;
import io.onefold.loadgen.data.DataSet;
import io.onefold.loadgen.data.Folder;
import io.onefold.loadgen.simulate.Corpus;
import io.onefold.loadgen.simulate.Forecast;
import io.onefold.loadgen.simulate.Simulation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold simulate}. */
@Command(
    name = "simulate",
    sortOptions = false,
    showDefaultValues = true,
    description = "Work out what clusters would save on a folder or a CSV, storing nothing.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required or has a default.
public final class SimulateCommand implements Callable<Integer> {
  @Parameters(paramLabel = "DIR|FILE.csv", description = "The data.")
  Path source;

  @Option(
      names = "--nodes",
      paramLabel = "LIST",
      defaultValue = "4,16,128",
      split = ",",
      hideParamSyntax = true,
      converter = Counts.Nodes.class,
      description = "The sizes of cluster.")
  List<Integer> nodes;

  @Option(
      names = "--replicas",
      paramLabel = "R",
      defaultValue = "1",
      converter = Counts.Replicas.class,
      description = "Copies of each extent.")
  int replicas;

  @Option(
      names = "--chunking",
      paramLabel = "POLICY",
      converter = Words.Chunkings.class,
      description =
          "cdc, fixed, whole or none. Without it: cdc, and on a folder the others beside it.")
  @Nullable Chunking chunking;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Of the random placement.")
  long seed;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Also write a page with charts.")
  @Nullable Path report;

  @Mixin final Results results;

  public SimulateCommand(Terminal terminal) {
    results = new Results(terminal);
  }

  @Override
  public Integer call() throws IOException {
    if (Collections.min(nodes) < replicas) {
      throw Parser.invalid("--nodes: %d replicas need at least as many nodes", replicas);
    } else if (report != null) {
      requireWritable(report);
    }
    Study study;
    try (Ticker ticker = results.ticker()) {
      DataSet data = DataSet.at(source, results.skipping(ticker));
      study =
          study(
              data, Objects.requireNonNullElse(chunking, Policy.DEFAULT.chunking()), nodes, ticker);
      if (chunking == null && data instanceof Folder) {
        study = study.with(trials(data, study, ticker));
      }
    }
    results.print(study, new StudyText(study)::print);
    if (report != null) {
      Files.writeString(report, new StudyPage(study, source.toString()).html());
    }
    return 0;
  }

  /** Before the work, which may take minutes. */
  private void requireWritable(Path page) throws IOException {
    Path folder = page.toAbsolutePath().getParent();
    if (folder == null
        || Files.isDirectory(page)
        || !Files.isWritable(Files.exists(page) ? page : folder)) {
      throw Parser.invalid("--report: %s cannot be written", page);
    } else if (Files.exists(page) && Files.isSameFile(source, page)) {
      throw Parser.invalid("--report would replace %s", source);
    }
  }

  private List<Trial> trials(DataSet data, Study first, Ticker ticker) {
    List<Integer> largest = List.of(Collections.max(nodes));
    return Stream.of(Chunking.CDC, Chunking.FIXED, Chunking.WHOLE)
        .map(policy -> policy == first.chunking() ? first : study(data, policy, largest, ticker))
        .map(Study::trial)
        .toList();
  }

  private Study study(DataSet data, Chunking policy, List<Integer> sizes, Ticker ticker) {
    Corpus corpus = new Corpus(data, policy, ticker.count(Words.of(policy) + ", reading"));
    List<Forecast> clusters = new ArrayList<>();
    for (int size : new LinkedHashSet<>(sizes)) {
      String doing = Words.of(policy) + ", " + Units.count(size, "node") + ": ";
      clusters.add(
          Simulation.run(
              corpus, size, replicas, seed, stage -> ticker.show(() -> doing + Words.of(stage))));
    }
    return new Study(
        corpus.objects(),
        corpus.logicalBytes(),
        corpus.oneNodeBytes(),
        policy,
        replicas,
        clusters,
        List.of(),
        null);
  }
}
