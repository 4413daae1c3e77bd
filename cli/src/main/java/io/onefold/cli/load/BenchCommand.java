package io.onefold.cli.load;

import io.onefold.cli.input.DurationConverter;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.input.Environment;
import io.onefold.cli.input.InputErrors;
import io.onefold.cli.input.SizeConverter;
import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.load.BenchmarkObjects;
import io.onefold.loadgen.load.BenchmarkPhase;
import io.onefold.loadgen.load.BenchmarkPhaseResult;
import io.onefold.loadgen.load.BenchmarkRunner;
import io.onefold.loadgen.s3.MinimalS3Client;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code onefold bench}: measures an S3 endpoint. The first failed request ends it. */
@Command(
    name = "bench",
    sortOptions = false,
    showDefaultValues = true,
    description = "Measure the throughput and latency of any S3 endpoint.",
    footer = EndpointFlags.KEYS)
@SuppressWarnings("NullAway.Init") // Picocli sets every field that has a default.
public final class BenchCommand implements Runnable {
  record BenchResult(String data, int objects, int threads, List<BenchmarkPhaseResult> phases) {}

  private static final long MAX_SIZE = 5L << 30;
  private static final long DEFAULT_TOTAL_BYTES = 1L << 30;
  private static final int DEFAULT_COUNT = 5000;

  @Mixin final EndpointFlags endpoint = new EndpointFlags();

  @Option(
      names = "--bucket",
      paramLabel = "NAME",
      defaultValue = "onefold-bench",
      description = "Made if it is not there. Only keys under a new prefix are touched.")
  String bucket;

  @Option(
      names = "--data",
      paramLabel = "KIND",
      defaultValue = "unique",
      description = "unique, duplicate, or a folder or CSV whose objects are sent as they are.")
  String data;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      defaultValue = "4KiB",
      converter = SizeConverter.class,
      description = "Of each unique or duplicate object.")
  long size;

  @Option(
      names = "--count",
      paramLabel = "N",
      converter = LoadFlagConverters.ObjectCount.class,
      description = "Objects. Without it: 5,000 or 1 GiB, whichever is less, or all of a folder.")
  @Nullable Integer count;

  @Option(
      names = "--threads",
      paramLabel = "N",
      defaultValue = "32",
      converter = LoadFlagConverters.ThreadCount.class,
      description = "Requests under way at once.")
  int threads;

  @Option(
      names = "--phases",
      paramLabel = "LIST",
      defaultValue = "put,get,list,mix,delete",
      split = ",",
      hideParamSyntax = true,
      converter = LoadFlagConverters.PhaseConverter.class,
      description = "What to measure.")
  List<BenchmarkPhase> phases;

  @Option(
      names = "--warmup",
      paramLabel = "TIME",
      defaultValue = "5s",
      converter = DurationConverter.class,
      description = "Untimed requests come first, for this long.")
  Duration warmup;

  @Option(
      names = "--keep",
      description = "Leave the objects in the bucket; there is no delete phase.")
  boolean keep;

  @Mixin final LoadgenOutputFlags output;

  private final Environment variables;

  public BenchCommand(Terminal terminal) {
    output = new LoadgenOutputFlags(terminal);
    variables = terminal.variables();
  }

  @Override
  public void run() {
    if (size > MAX_SIZE) {
      throw InputErrors.invalid("--size: one PUT carries at most 5GiB");
    }
    BenchResult result;
    try (MinimalS3Client s3 = new MinimalS3Client(endpoint.target(bucket, variables), threads);
        ProgressLine progressLine = output.progressLine()) {
      result = measure(s3, progressLine);
    }
    output.print(result, terminal -> table(result).print(terminal));
  }

  private BenchResult measure(MinimalS3Client s3, ProgressLine progressLine) {
    RandomGenerator random = new SecureRandom();
    List<DataSetObject> dataObjects =
        data.equals("unique") || data.equals("duplicate") ? List.of() : dataObjects(progressLine);
    long defaultCount =
        dataObjects.isEmpty()
            ? Math.min(DEFAULT_COUNT, DEFAULT_TOTAL_BYTES / Math.max(1, size))
            : dataObjects.size();
    int objects = Objects.requireNonNullElse(count, (int) Math.max(1, defaultCount));
    BenchmarkObjects contents =
        dataObjects.isEmpty() ? syntheticObjects(random) : BenchmarkObjects.of(dataObjects);
    String prefix = "bench-" + HexFormat.of().toHexDigits(random.nextLong()) + "/";
    int activeThreads = Math.min(threads, objects);
    BenchmarkRunner runner = new BenchmarkRunner(s3, contents, prefix, objects, activeThreads);
    s3.ensureBucket();
    progressLine.show(() -> "warming up");
    runner.warmUp(syntheticObjects(random), warmup);
    List<BenchmarkPhaseResult> measured = new ArrayList<>();
    for (BenchmarkPhase phase : BenchmarkPhase.values()) {
      if (phase == BenchmarkPhase.DELETE
          ? !keep
          : phase == BenchmarkPhase.PUT || phases.contains(phase)) {
        measured.add(runner.run(phase, progressLine.count(EnumNames.of(phase))));
      }
    }
    measured.removeIf(result -> !phases.contains(result.phase()));
    return new BenchResult(data, objects, activeThreads, measured);
  }

  private BenchmarkObjects syntheticObjects(RandomGenerator random) {
    return data.equals("duplicate")
        ? BenchmarkObjects.duplicate(size, random.nextLong())
        : BenchmarkObjects.unique(size, random.nextLong());
  }

  private List<DataSetObject> dataObjects(ProgressLine progressLine) {
    List<DataSetObject> dataObjects = new ArrayList<>();
    if (Files.exists(Path.of(data))) {
      DataSet.at(Path.of(data), output.skipReporter(progressLine))
          .forEach(
              object -> {
                if (count == null || dataObjects.size() < count) {
                  dataObjects.add(object);
                }
              });
    }
    if (dataObjects.isEmpty()) {
      throw InputErrors.invalid(
          "--data: '%s' is not unique, duplicate, a CSV, or a folder with files", data);
    }
    return dataObjects;
  }

  private static TextTable table(BenchResult result) {
    TextTable table =
        new TextTable("lrrrrrrr")
            .row(
                "PHASE",
                "REQUESTS",
                "PER SECOND",
                "MB/S",
                "P50 MS",
                "P99 MS",
                "TIME",
                "CLIENT CPU");
    for (BenchmarkPhaseResult phase : result.phases()) {
      table.row(
          EnumNames.of(phase.phase()),
          UnitFormatter.count(phase.requests()),
          tenths(phase.requestsPerSecond()),
          phase.bytes() == 0 ? "" : tenths(phase.bytesPerSecond() / 1e6),
          tenths(phase.p50Millis()),
          tenths(phase.p99Millis()),
          UnitFormatter.seconds(phase.seconds()),
          UnitFormatter.seconds(phase.clientCpuSeconds()));
    }
    return table;
  }

  private static String tenths(double value) {
    return String.format(Locale.ROOT, "%,.1f", value);
  }
}
