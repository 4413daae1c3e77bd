package io.onefold.cli.load;

import io.onefold.cli.input.Environment;
import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.load.DataSetLoader;
import io.onefold.loadgen.s3.MinimalS3Client;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold load}. */
@Command(
    name = "load",
    sortOptions = false,
    showDefaultValues = true,
    description = "Store a folder, or bytes with a CSV's duplication, at any S3 endpoint.",
    footer = EndpointFlags.KEYS)
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class LoadCommand implements Runnable {
  record Loaded(
      long objects,
      long logicalBytes,
      double seconds,
      long retries,
      long skipped,
      boolean verified) {}

  @Parameters(paramLabel = "DIR|FILE.csv", description = "What to store.")
  Path source;

  @Mixin final EndpointFlags endpoint = new EndpointFlags();

  @Option(
      names = "--bucket",
      paramLabel = "NAME",
      required = true,
      description = "Made if it is not there. Objects with the same names are replaced.")
  String bucket;

  @Option(
      names = "--threads",
      paramLabel = "N",
      defaultValue = "16",
      converter = LoadFlagConverters.ThreadCount.class,
      description = "Objects under way at once.")
  int threads;

  @Option(
      names = "--retries",
      paramLabel = "N",
      defaultValue = "8",
      converter = LoadFlagConverters.RetryCount.class,
      description = "How often a request is made again, while the endpoint is away or busy.")
  int retries;

  @Option(names = "--verify", description = "Then read every object back, and compare every byte.")
  boolean verify;

  @Mixin final JsonOutputOption results;

  private final Environment variables;

  public LoadCommand(Terminal terminal) {
    results = new JsonOutputOption(terminal);
    variables = terminal.variables();
  }

  @Override
  public void run() {
    Loaded loaded;
    try (MinimalS3Client s3 = new MinimalS3Client(endpoint.target(bucket, variables), threads);
        ProgressLine ticker = results.ticker()) {
      loaded = load(new DataSetLoader(s3, threads, retries, DataSetLoader.PART_BYTES), ticker);
    }
    results.print(loaded, terminal -> describe(loaded, terminal));
  }

  private Loaded load(DataSetLoader loader, ProgressLine ticker) {
    DataSet data = DataSet.at(source, results.skipping(ticker));
    ProgressCounter total = ticker.count("counting");
    DataSetLoader.check(data, total);
    long start = System.nanoTime();
    ProgressCounter stored = ticker.count("storing", total.objects());
    loader.store(data, stored);
    double seconds = (System.nanoTime() - start) / 1e9;
    if (stored.objects() != total.objects()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "%s had %d objects, and then %d; it must not change meanwhile, nor be a pipe"
              .formatted(source, total.objects(), stored.objects()));
    } else if (verify) {
      loader.verify(data, ticker.count("verifying", total.objects()));
    }
    return new Loaded(
        stored.objects(), stored.bytes(), seconds, loader.retried(), results.skipped(), verify);
  }

  private void describe(Loaded loaded, Terminal terminal) {
    terminal.say(
        "Stored %s, %s in %s (%s/s)."
            .formatted(
                UnitFormatter.count(loaded.objects(), "object"),
                UnitFormatter.bytes(loaded.logicalBytes()),
                UnitFormatter.seconds(loaded.seconds()),
                UnitFormatter.bytes((long) (loaded.logicalBytes() / loaded.seconds()))));
    if (loaded.retries() > 0) {
      terminal.say(UnitFormatter.count(loaded.retries(), "request") + " had to be made again.");
    }
    if (verify) {
      terminal.say("Verified: every object reads back byte for byte.");
    }
  }
}
