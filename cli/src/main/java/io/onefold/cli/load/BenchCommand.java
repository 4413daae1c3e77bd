package io.onefold.cli.load;

import io.onefold.cli.input.Parser;
import io.onefold.cli.input.Sizes;
import io.onefold.cli.input.Times;
import io.onefold.cli.input.Variables;
import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Ticker;
import io.onefold.cli.output.Units;
import io.onefold.loadgen.data.DataSet;
import io.onefold.loadgen.data.Item;
import io.onefold.loadgen.load.Bench;
import io.onefold.loadgen.load.Measurement;
import io.onefold.loadgen.load.Phase;
import io.onefold.loadgen.load.Workload;
import io.onefold.loadgen.s3.S3Client;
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

/** {@code onefold bench}. */
@Command(
    name = "bench",
    sortOptions = false,
    showDefaultValues = true,
    description = "Measure the throughput and latency of any S3 endpoint.",
    footer = EndpointFlags.KEYS)
@SuppressWarnings("NullAway.Init") // Picocli sets every field that has a default.
public final class BenchCommand implements Runnable {
  record Benched(String data, int objects, int threads, List<Measurement> phases) {}

  private static final long MAX_SIZE = 5L << 30;
  private static final long USUAL_BYTES = 1L << 30;
  private static final int USUAL_COUNT = 5000;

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
      converter = Sizes.class,
      description = "Of each unique or duplicate object.")
  long size;

  @Option(
      names = "--count",
      paramLabel = "N",
      converter = Values.ObjectCount.class,
      description = "Objects. Without it: 5,000 or 1 GiB, whichever is less, or all of a folder.")
  @Nullable Integer count;

  @Option(
      names = "--threads",
      paramLabel = "N",
      defaultValue = "32",
      converter = Values.ThreadCount.class,
      description = "Requests under way at once.")
  int threads;

  @Option(
      names = "--phases",
      paramLabel = "LIST",
      defaultValue = "put,get,list,mix,delete",
      split = ",",
      hideParamSyntax = true,
      converter = Values.PhaseWord.class,
      description = "What to measure.")
  List<Phase> phases;

  @Option(
      names = "--warmup",
      paramLabel = "TIME",
      defaultValue = "5s",
      converter = Times.class,
      description = "Untimed requests come first, for this long.")
  Duration warmup;

  @Option(
      names = "--keep",
      description = "Leave the objects in the bucket; there is no delete phase.")
  boolean keep;

  @Mixin final Results results;

  private final Variables variables;

  public BenchCommand(Terminal terminal) {
    results = new Results(terminal);
    variables = terminal.variables();
  }

  @Override
  public void run() {
    if (size > MAX_SIZE) {
      throw Parser.invalid("--size: one PUT carries at most 5GiB");
    }
    Benched benched;
    try (S3Client s3 = new S3Client(endpoint.target(bucket, variables), threads);
        Ticker ticker = results.ticker()) {
      benched = measure(s3, ticker);
    }
    results.print(benched, terminal -> table(benched).print(terminal));
  }

  private Benched measure(S3Client s3, Ticker ticker) {
    RandomGenerator random = new SecureRandom();
    List<Item> items =
        data.equals("unique") || data.equals("duplicate") ? List.of() : items(ticker);
    long usual =
        items.isEmpty() ? Math.min(USUAL_COUNT, USUAL_BYTES / Math.max(1, size)) : items.size();
    int objects = Objects.requireNonNullElse(count, (int) Math.max(1, usual));
    Workload workload = items.isEmpty() ? noise(random) : Workload.of(items);
    String prefix = "bench-" + HexFormat.of().toHexDigits(random.nextLong()) + "/";
    int busy = Math.min(threads, objects);
    Bench bench = new Bench(s3, workload, prefix, objects, busy);
    s3.ensureBucket();
    ticker.show(() -> "warming up");
    bench.warmUp(noise(random), warmup);
    List<Measurement> measured = new ArrayList<>();
    for (Phase phase : Phase.values()) {
      if (phase == Phase.DELETE ? !keep : phase == Phase.PUT || phases.contains(phase)) {
        measured.add(bench.run(phase, ticker.count(Words.of(phase))));
      }
    }
    measured.removeIf(measurement -> !phases.contains(measurement.phase()));
    return new Benched(data, objects, busy, measured);
  }

  private Workload noise(RandomGenerator random) {
    return data.equals("duplicate")
        ? Workload.duplicate(size, random.nextLong())
        : Workload.unique(size, random.nextLong());
  }

  private List<Item> items(Ticker ticker) {
    List<Item> items = new ArrayList<>();
    if (Files.exists(Path.of(data))) {
      DataSet.at(Path.of(data), results.skipping(ticker))
          .forEach(
              item -> {
                if (count == null || items.size() < count) {
                  items.add(item);
                }
              });
    }
    if (items.isEmpty()) {
      throw Parser.invalid(
          "--data: '%s' is not unique, duplicate, a CSV, or a folder with files", data);
    }
    return items;
  }

  private static Columns table(Benched benched) {
    Columns table =
        new Columns("lrrrrrrr")
            .row(
                "PHASE",
                "REQUESTS",
                "PER SECOND",
                "MB/S",
                "P50 MS",
                "P99 MS",
                "TIME",
                "CLIENT CPU");
    for (Measurement phase : benched.phases()) {
      table.row(
          Words.of(phase.phase()),
          Units.count(phase.requests()),
          tenths(phase.requestsPerSecond()),
          phase.bytes() == 0 ? "" : tenths(phase.bytesPerSecond() / 1e6),
          tenths(phase.p50Millis()),
          tenths(phase.p99Millis()),
          Units.seconds(phase.seconds()),
          Units.seconds(phase.clientCpuSeconds()));
    }
    return table;
  }

  private static String tenths(double value) {
    return String.format(Locale.ROOT, "%,.1f", value);
  }
}
