package io.onefold.cli.load;

import io.onefold.cli.forecast.ForecastHtml;
import io.onefold.cli.forecast.ForecastText;
import io.onefold.cli.forecast.SimulationForecastResult;
import io.onefold.cli.forecast.SimulationForecastResult.Trial;
import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.input.ErasureCodeConverter;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.StoragePolicy;
import io.onefold.core.topology.ErasureCode;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.FolderDataSet;
import io.onefold.loadgen.simulate.ChunkedDataSet;
import io.onefold.loadgen.simulate.DedupSimulation;
import io.onefold.loadgen.simulate.PatchSimulation;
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

/** {@code onefold simulate}: forecasts the savings on a data set without storing it. */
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
      split = ",",
      hideParamSyntax = true,
      converter = BoundedIntConverter.Nodes.class,
      description = "The sizes of cluster. Without it: 4, 16 and 128, each at least K+M.")
  @Nullable List<Integer> nodes;

  @Option(
      names = "--replicas",
      paramLabel = "R",
      converter = BoundedIntConverter.Replicas.class,
      description = "Copies of each extent. Without it: 1, or M+1 with a code.")
  @Nullable Integer replicas;

  @Option(
      names = "--code",
      paramLabel = "K+M",
      converter = ErasureCodeConverter.class,
      description = "Also forecast the raw disk under this erasure code, such as 4+2.")
  @Nullable ErasureCode code;

  @Option(
      names = "--chunking",
      paramLabel = "POLICY",
      converter = EnumConverter.ChunkingConverter.class,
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

  @Mixin final LoadgenOutputFlags output;

  public SimulateCommand(Terminal terminal) {
    output = new LoadgenOutputFlags(terminal);
  }

  @Override
  public Integer call() throws IOException {
    if (Collections.min(nodes()) < fragments()) {
      throw InputErrors.invalid(
          "--nodes: the code %s needs at least %d nodes", String.valueOf(code), fragments());
    } else if (Collections.min(nodes()) < replicas()) {
      throw InputErrors.invalid("--nodes: %d replicas need at least as many nodes", replicas());
    } else if (report != null) {
      requireWritable(report);
    }
    SimulationForecastResult forecast;
    try (ProgressLine progressLine = output.progressLine()) {
      DataSet data = DataSet.at(source, output.skipReporter(progressLine));
      forecast =
          simulate(
              data,
              Objects.requireNonNullElse(chunking, StoragePolicy.DEFAULT.chunking()),
              nodes(),
              progressLine);
      // A CSV says which blocks are equal, but not which are nearly so.
      if (data instanceof FolderDataSet) {
        forecast =
            forecast.withPatches(
                PatchSimulation.run(
                    data, forecast.chunking(), progressLine.count("patching", forecast.objects())));
      }
      if (chunking == null && data instanceof FolderDataSet) {
        forecast = forecast.with(trials(data, forecast, progressLine));
      }
    }
    output.print(forecast, new ForecastText(forecast)::print);
    if (report != null) {
      Files.writeString(report, new ForecastHtml(forecast, source.toString()).html());
    }
    return 0;
  }

  private List<Integer> nodes() {
    return nodes != null
        ? nodes
        : Stream.of(4, 16, 128).map(size -> Math.max(size, fragments())).toList();
  }

  /** By default, replicas survive as many losses as the code that they are compared with. */
  private int replicas() {
    return Objects.requireNonNullElse(replicas, code == null ? 1 : code.parityFragments() + 1);
  }

  private int fragments() {
    return code == null ? 0 : code.fragments();
  }

  /** Checks the report's path before the simulation, which may take minutes. */
  private void requireWritable(Path page) throws IOException {
    Path folder = page.toAbsolutePath().getParent();
    if (folder == null
        || Files.isDirectory(page)
        || !Files.isWritable(Files.exists(page) ? page : folder)) {
      throw InputErrors.invalid("--report: %s cannot be written", page);
    }
    InputOverwriteCheck.requireNotInput("--report", page, source);
  }

  private List<Trial> trials(
      DataSet data, SimulationForecastResult first, ProgressLine progressLine) {
    List<Integer> largest = List.of(Collections.max(nodes()));
    return Stream.of(Chunking.CDC, Chunking.FIXED, Chunking.WHOLE)
        .map(
            policy ->
                policy == first.chunking() ? first : simulate(data, policy, largest, progressLine))
        .map(SimulationForecastResult::trial)
        .toList();
  }

  private SimulationForecastResult simulate(
      DataSet data, Chunking policy, List<Integer> sizes, ProgressLine progressLine) {
    ChunkedDataSet chunked =
        new ChunkedDataSet(data, policy, progressLine.count(EnumNames.of(policy) + ", reading"));
    List<SavingsForecast> clusters = new ArrayList<>();
    for (int size : new LinkedHashSet<>(sizes)) {
      String activity = EnumNames.of(policy) + ", " + UnitFormatter.count(size, "node") + ": ";
      clusters.add(
          DedupSimulation.run(
              chunked,
              size,
              replicas(),
              code,
              seed,
              stage -> progressLine.show(() -> activity + EnumNames.of(stage))));
    }
    return new SimulationForecastResult(
        chunked.objects(),
        chunked.logicalBytes(),
        chunked.oneNodeBytes(),
        policy,
        replicas(),
        code == null ? null : code.toString(),
        clusters,
        List.of(),
        null);
  }
}
