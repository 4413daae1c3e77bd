package io.onefold.cli.load;

import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.loadgen.dataset.CsvDataSetWriter;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.loadgen.generate.DataSetGenerator;
import io.onefold.loadgen.generate.DuplicateTableReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code onefold generate}: writes a data set's CSV from a table of duplicates. */
@Command(
    name = "generate",
    sortOptions = false,
    showDefaultValues = true,
    description = "Make a data set's CSV from a table of how often blocks repeat.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class GenerateCommand implements Callable<Integer> {
  record GenerateResult(long objects, long logicalBytes) {}

  @Option(
      names = "--table",
      paramLabel = "FILE.csv",
      required = true,
      description = "Rows of Uniques and Count: so many blocks occur so many times each.")
  Path table;

  @Option(
      names = "--scale",
      paramLabel = "X",
      defaultValue = "1",
      converter = LoadFlagConverters.Factor.class,
      description = "Multiplies the uniques of each row.")
  double scale;

  @Option(
      names = "--object-size",
      paramLabel = "SIZE",
      defaultValue = "1MiB",
      converter = LoadFlagConverters.WholeBlocks.class,
      description = "With 4KiB an object is one block, and objects repeat as the table says.")
  long objectSize;

  @Option(
      names = "--object-duplication",
      paramLabel = "SHARE",
      defaultValue = "0",
      converter = LoadFlagConverters.Share.class,
      description = "The share of objects that are copies of another, such as 0.217.")
  double duplication;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "The same seed gives the same file.")
  long seed;

  @Option(
      names = "--out",
      paramLabel = "FILE.csv",
      required = true,
      description = "The file to write.")
  Path out;

  @Mixin final LoadgenOutputFlags output;

  public GenerateCommand(Terminal terminal) {
    output = new LoadgenOutputFlags(terminal);
  }

  @Override
  public Integer call() throws IOException {
    InputOverwriteCheck.requireNotInput("--out", out, table);
    int blocksPerObject = (int) SyntheticObject.blocksIn(objectSize);
    DataSetGenerator generator =
        new DataSetGenerator(
            DuplicateTableReader.read(table), scale, blocksPerObject, duplication, seed);
    ProgressCounter written;
    try (ProgressLine progressLine = output.progressLine()) {
      if (blocksPerObject == 1 && duplication > 0) {
        progressLine.printAbove(
            terminal ->
                terminal.printNote(
                    "Objects of one block repeat as the table says, whatever --object-duplication is."));
      }
      written = progressLine.count("generating", generator.objects());
      try (CsvDataSetWriter csv = new CsvDataSetWriter(out, written)) {
        generator.write(csv);
        csv.finish();
      }
    }
    output.print(
        new GenerateResult(written.objects(), written.bytes()),
        terminal ->
            terminal.printLine("Described " + ProgressLine.amount(written) + " in " + out + "."));
    return 0;
  }
}
