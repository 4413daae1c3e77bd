package io.onefold.cli.load;

import io.onefold.cli.forecast.ForecastHtml;
import io.onefold.cli.forecast.ForecastReport;
import io.onefold.cli.forecast.ForecastReport.Trial;
import io.onefold.cli.forecast.ForecastText;
import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.CommandLineParser;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.StoragePolicy;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.FolderDataSet;
import io.onefold.loadgen.simulate.ChunkedDataSet;
import io.onefold.loadgen.simulate.DedupSimulation;
import io.onefold.loadgen.simulate.SavingsForecast;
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
      converter = BoundedIntConverter.Nodes.class,
      description = "The sizes of cluster.")
  List<Integer> nodes;

  @Option(
      names = "--replicas",
      paramLabel = "R",
      defaultValue = "1",
      converter = BoundedIntConverter.Replicas.class,
      description = "Copies of each extent.")
  int replicas;

  @Option(
      names = "--chunking",
      paramLabel = "POLICY",
      converter = EnumConverter.Chunkings.class,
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

  @Mixin final JsonOutputOption results;

  public SimulateCommand(Terminal terminal) {
    results = new JsonOutputOption(terminal);
  }

  @Override
  public Integer call() throws IOException {
    if (Collections.min(nodes) < replicas) {
      throw CommandLineParser.invalid("--nodes: %d replicas need at least as many nodes", replicas);
    } else if (report != null) {
      requireWritable(report);
    }
    ForecastReport study;
    try (ProgressLine ticker = results.ticker()) {
      DataSet data = DataSet.at(source, results.skipping(ticker));
      study =
          study(
              data,
              Objects.requireNonNullElse(chunking, StoragePolicy.DEFAULT.chunking()),
              nodes,
              ticker);
      if (chunking == null && data instanceof FolderDataSet) {
        study = study.with(trials(data, study, ticker));
      }
    }
    results.print(study, new ForecastText(study)::print);
    if (report != null) {
      Files.writeString(report, new ForecastHtml(study, source.toString()).html());
    }
    return 0;
  }

  /** Before the work, which may take minutes. */
  private void requireWritable(Path page) throws IOException {
    Path folder = page.toAbsolutePath().getParent();
    if (folder == null
        || Files.isDirectory(page)
        || !Files.isWritable(Files.exists(page) ? page : folder)) {
      throw CommandLineParser.invalid("--report: %s cannot be written", page);
    } else if (Files.exists(page) && Files.isSameFile(source, page)) {
      throw CommandLineParser.invalid("--report would replace %s", source);
    }
  }

  private List<Trial> trials(DataSet data, ForecastReport first, ProgressLine ticker) {
    List<Integer> largest = List.of(Collections.max(nodes));
    return Stream.of(Chunking.CDC, Chunking.FIXED, Chunking.WHOLE)
        .map(policy -> policy == first.chunking() ? first : study(data, policy, largest, ticker))
        .map(ForecastReport::trial)
        .toList();
  }

  private ForecastReport study(
      DataSet data, Chunking policy, List<Integer> sizes, ProgressLine ticker) {
    ChunkedDataSet corpus =
        new ChunkedDataSet(data, policy, ticker.count(EnumConverter.of(policy) + ", reading"));
    List<SavingsForecast> clusters = new ArrayList<>();
    for (int size : new LinkedHashSet<>(sizes)) {
      String doing = EnumConverter.of(policy) + ", " + UnitFormatter.count(size, "node") + ": ";
      clusters.add(
          DedupSimulation.run(
              corpus,
              size,
              replicas,
              seed,
              stage -> ticker.show(() -> doing + EnumConverter.of(stage))));
    }
    return new ForecastReport(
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
