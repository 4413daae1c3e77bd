package io.onefold.cli.load;

import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.loadgen.dataset.CsvDataSetWriter;
import io.onefold.loadgen.dataset.FileHashScanner;
import io.onefold.loadgen.dataset.FolderDataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code onefold scan}: writes the hashes of a folder's files as a data set's CSV. */
@Command(
    name = "scan",
    description =
        "Describe a folder or a disk image as a CSV of hashes, which holds none of its data.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class ScanCommand implements Callable<Integer> {
  record ScanResult(long objects, long logicalBytes, long skipped) {}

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
      converter = LoadFlagConverters.WholeBlocks.class,
      description = "Cut larger files into objects of this size, such as 1MiB.")
  @Nullable Long slice;

  @Mixin final LoadgenOutputFlags output;

  public ScanCommand(Terminal terminal) {
    output = new LoadgenOutputFlags(terminal);
  }

  @Override
  public Integer call() throws IOException {
    InputOverwriteCheck.requireNotInput("--out", out, source);
    ProgressCounter written;
    try (ProgressLine progressLine = output.progressLine()) {
      written = progressLine.count("scanning");
      try (CsvDataSetWriter csv = new CsvDataSetWriter(out, written)) {
        new FileHashScanner(csv, slice == null ? OptionalLong.empty() : OptionalLong.of(slice))
            .describe(new FolderDataSet(source, output.skipReporter(progressLine)));
        csv.finish();
      }
    }
    output.print(
        new ScanResult(written.objects(), written.bytes(), output.skipped()),
        terminal ->
            terminal.printLine("Described " + ProgressLine.amount(written) + " in " + out + "."));
    return 0;
  }
}
