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

/** {@code onefold load}: uploads a data set to an S3 endpoint, and optionally verifies it. */
@Command(
    name = "load",
    sortOptions = false,
    showDefaultValues = true,
    description = "Store a folder, or bytes with a CSV's duplication, at any S3 endpoint.",
    footer = EndpointFlags.KEYS)
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class LoadCommand implements Runnable {
  record LoadResult(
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
      description = "Retries of each request, while the endpoint is unreachable or busy.")
  int retries;

  @Option(names = "--verify", description = "Then read every object back, and compare every byte.")
  boolean verify;

  @Mixin final LoadgenOutputFlags output;

  private final Environment variables;

  public LoadCommand(Terminal terminal) {
    output = new LoadgenOutputFlags(terminal);
    variables = terminal.variables();
  }

  @Override
  public void run() {
    LoadResult result;
    try (MinimalS3Client s3 = new MinimalS3Client(endpoint.target(bucket, variables), threads);
        ProgressLine progressLine = output.progressLine()) {
      result =
          load(new DataSetLoader(s3, threads, retries, DataSetLoader.PART_BYTES), progressLine);
    }
    output.print(result, terminal -> describe(result, terminal));
  }

  private LoadResult load(DataSetLoader loader, ProgressLine progressLine) {
    DataSet data = DataSet.at(source, output.skipReporter(progressLine));
    ProgressCounter total = progressLine.count("counting");
    DataSetLoader.check(data, total);
    long start = System.nanoTime();
    ProgressCounter stored = progressLine.count("storing", total.objects());
    loader.store(data, stored);
    double seconds = (System.nanoTime() - start) / 1e9;
    if (stored.objects() != total.objects()) {
      throw new Refusal(
          RefusalReason.CONFLICT,
          "%s had %d objects, and then %d; it must not change meanwhile, nor be a pipe"
              .formatted(source, total.objects(), stored.objects()));
    } else if (verify) {
      loader.verify(data, progressLine.count("verifying", total.objects()));
    }
    return new LoadResult(
        stored.objects(), stored.bytes(), seconds, loader.retried(), output.skipped(), verify);
  }

  private void describe(LoadResult result, Terminal terminal) {
    terminal.printLine(
        "Stored %s, %s in %s (%s/s)."
            .formatted(
                UnitFormatter.count(result.objects(), "object"),
                UnitFormatter.bytes(result.logicalBytes()),
                UnitFormatter.seconds(result.seconds()),
                UnitFormatter.bytes((long) (result.logicalBytes() / result.seconds()))));
    if (result.retries() > 0) {
      terminal.printLine(UnitFormatter.count(result.retries(), "request") + " had to be retried.");
    }
    if (verify) {
      terminal.printLine("Verified: every object reads back byte for byte.");
    }
  }
}
