package io.onefold.cli.load;

import io.onefold.cli.input.Parser;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Ticker;
import io.onefold.loadgen.data.Folder;
import io.onefold.loadgen.data.ObjectsCsvWriter;
import io.onefold.loadgen.data.Progress;
import io.onefold.loadgen.data.Scan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold scan}. */
@Command(
    name = "scan",
    description =
        "Describe a folder or a disk image as a CSV of hashes, which holds none of its data.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class ScanCommand implements Callable<Integer> {
  record Scanned(long objects, long logicalBytes, long skipped) {}

  @Parameters(paramLabel = "DIR", description = "A folder, or one file such as a disk image.")
  Path source;

  @Option(
      names = "--out",
      paramLabel = "FILE.csv",
      required = true,
      description = "The file to write.")
  Path out;

  @Option(
      names = "--slice",
      paramLabel = "SIZE",
      converter = Values.WholeBlocks.class,
      description = "Cut larger files into objects of this size, such as 1MiB.")
  @Nullable Long slice;

  @Mixin final Results results;

  public ScanCommand(Terminal terminal) {
    results = new Results(terminal);
  }

  @Override
  public Integer call() throws IOException {
    if (Files.exists(out) && Files.isSameFile(source, out)) {
      throw Parser.invalid("--out would replace %s, which is to be scanned", source);
    }
    Progress written;
    try (Ticker ticker = results.ticker()) {
      written = ticker.count("scanning");
      try (ObjectsCsvWriter csv = new ObjectsCsvWriter(out, written)) {
        new Scan(csv, slice == null ? OptionalLong.empty() : OptionalLong.of(slice))
            .describe(new Folder(source, results.skipping(ticker)));
        csv.finish();
      }
    }
    results.print(
        new Scanned(written.objects(), written.bytes(), results.skipped()),
        terminal -> terminal.say("Described " + Ticker.amount(written) + " in " + out + "."));
    return 0;
  }
}
