package io.onefold.cli.load;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.StoragePolicy;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.generate.DemoDataSet;
import io.onefold.loadgen.load.DataSetLoader;
import io.onefold.loadgen.s3.MinimalS3Client;
import io.onefold.loadgen.simulate.ChunkedDataSet;
import io.onefold.loadgen.simulate.SimulationMeasurementPoint;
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

/** {@code onefold demo}: loads a temporary cluster, runs each hint, and verifies the data. */
@Command(
    name = "demo",
    showDefaultValues = true,
    description = "Load a throwaway cluster of 128 nodes, run each hint, and show the savings.")
public final class DemoCommand implements Callable<Integer> {
  record DemoResult(
      String data,
      int nodes,
      long objects,
      long logicalBytes,
      long oneNodeBytes,
      Map<SimulationMeasurementPoint, Long> storedBytes,
      Map<DedupHintKind, RunTotals> hints,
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
      converter = BoundedIntConverter.Nodes.class,
      description = "Storage nodes.")
  int nodes;

  @Mixin final LoadgenOutputFlags output;

  public DemoCommand(Terminal terminal) {
    output = new LoadgenOutputFlags(terminal);
  }

  @Override
  public Integer call() throws IOException {
    DemoResult result;
    try (ProgressLine progressLine = output.progressLine()) {
      DataSet data =
          source == null
              ? new DemoDataSet()
              : DataSet.at(source, output.skipReporter(progressLine));
      ProgressCounter total = progressLine.count("counting");
      DataSetLoader.check(data, total);
      if (total.bytes() == 0) {
        throw InputErrors.invalid("%s holds no data", name());
      }
      try (TemporaryCluster cluster = new TemporaryCluster();
          MinimalS3Client s3 = new MinimalS3Client(cluster.target("demo"), THREADS)) {
        if (source != null && cluster.folder().toRealPath().startsWith(source.toRealPath())) {
          throw InputErrors.invalid(
              "the cluster's own folder would lie in %s; choose one below it", source);
        }
        printLine(
            progressLine,
            "A real cluster of %s, loaded with %s: %s."
                .formatted(UnitFormatter.count(nodes, "node"), name(), ProgressLine.amount(total)));
        progressLine.show(() -> "starting " + UnitFormatter.count(nodes, "node"));
        result =
            show(
                cluster.start(nodes),
                new DataSetLoader(s3, THREADS, RETRIES, DataSetLoader.PART_BYTES),
                data,
                total,
                progressLine);
        progressLine.show(() -> "removing the cluster");
      }
    }
    output.print(result, terminal -> terminal.printLine(conclusion(result)));
    return 0;
  }

  private DemoResult show(
      AdminOperations cluster,
      DataSetLoader loader,
      DataSet data,
      ProgressCounter total,
      ProgressLine progressLine) {
    loader.store(data, progressLine.count("loading", total.objects()));
    ClusterStats loaded = cluster.stats();
    long logical = loaded.logicalBytes();
    Map<SimulationMeasurementPoint, Long> stored =
        new EnumMap<>(Map.of(SimulationMeasurementPoint.LOCAL, loaded.storedBytes()));
    Map<DedupHintKind, RunTotals> totalsByHint = new EnumMap<>(DedupHintKind.class);
    printLine(progressLine, "");
    printLine(progressLine, bar("as written", logical, logical));
    printLine(progressLine, bar("nodes alone", loaded.storedBytes(), logical));
    for (DedupHintKind hint : DedupHintKind.values()) {
      RunTotals totals =
          TemporaryCluster.run(
              cluster,
              hint,
              soFar -> progressLine.show(() -> EnumNames.of(hint) + ": " + work(soFar)));
      long bytes = cluster.stats().storedBytes();
      totalsByHint.put(hint, totals);
      stored.put(SimulationMeasurementPoint.after(hint), bytes);
      printLine(progressLine, bar("+ " + EnumNames.of(hint), bytes, logical) + "  " + work(totals));
    }
    long oneNode =
        new ChunkedDataSet(
                data,
                StoragePolicy.DEFAULT.chunking(),
                progressLine.count("comparing", total.objects()))
            .oneNodeBytes();
    printLine(progressLine, bar("one big node", oneNode, logical) + "  computed");
    printLine(progressLine, "");
    ProgressCounter verified = progressLine.count("verifying", total.objects());
    loader.verify(data, verified);
    return new DemoResult(
        name(),
        nodes,
        loaded.objects(),
        logical,
        oneNode,
        stored,
        totalsByHint,
        verified.objects());
  }

  private String name() {
    return source == null ? "generated data" : source.toString();
  }

  private void printLine(ProgressLine progressLine, String line) {
    if (!output.json) {
      progressLine.printAbove(terminal -> terminal.printLine(line));
    }
  }

  private static String bar(String label, long bytes, long logical) {
    String bar = "█".repeat((int) Math.max(1, Math.round((double) BAR_WIDTH * bytes / logical)));
    return "%-13s  %s%s  %10s  %6s"
        .formatted(
            label,
            bar,
            " ".repeat(Math.max(0, BAR_WIDTH - bar.length())),
            UnitFormatter.bytes(bytes),
            UnitFormatter.percent(bytes, logical));
  }

  private static String work(RunTotals totals) {
    return UnitFormatter.count(totals.extentsMoved(), "move")
        + ", "
        + UnitFormatter.bytes(totals.bytesSent())
        + " sent";
  }

  private static String conclusion(DemoResult result) {
    long saved =
        result.logicalBytes()
            - Objects.requireNonNull(
                result.storedBytes().get(SimulationMeasurementPoint.SIMILARITY));
    long possible = result.logicalBytes() - result.oneNodeBytes();
    long patched =
        result.logicalBytes()
            - saved
            - Objects.requireNonNull(
                result.storedBytes().get(SimulationMeasurementPoint.RESEMBLANCE));
    return "Verified %s byte for byte. %s%s"
        .formatted(
            UnitFormatter.count(result.verifiedObjects(), "object"),
            possible == 0
                ? "The data has no duplicates."
                : "The cluster saved "
                    + UnitFormatter.percent(saved, possible)
                    + " of what one big node would.",
            patched <= 0 ? "" : " Patches saved " + UnitFormatter.bytes(patched) + " more.");
  }
}
