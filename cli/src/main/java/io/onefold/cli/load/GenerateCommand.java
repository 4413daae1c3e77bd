package io.onefold.cli.load;

import io.onefold.cli.input.CommandLineParser;
import io.onefold.cli.output.ProgressLine;
import io.onefold.cli.output.Terminal;
import io.onefold.loadgen.dataset.CsvDataSetWriter;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.loadgen.generate.DataSetGenerator;
import io.onefold.loadgen.generate.DuplicateTableReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code onefold generate}. */
@Command(
    name = "generate",
    sortOptions = false,
    showDefaultValues = true,
    description = "Make a data set's CSV from a table of how often blocks repeat.")
@SuppressWarnings("NullAway.Init") // Picocli sets every field that is required.
public final class GenerateCommand implements Callable<Integer> {
  record Generated(long objects, long logicalBytes) {}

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

  @Mixin final JsonOutputOption results;

  public GenerateCommand(Terminal terminal) {
    results = new JsonOutputOption(terminal);
  }

  @Override
  public Integer call() throws IOException {
    if (Files.exists(out) && Files.isSameFile(table, out)) {
      throw CommandLineParser.invalid("--out would replace the table %s", table);
    }
    int blocksPerObject = (int) SyntheticObject.blocksIn(objectSize);
    DataSetGenerator generator =
        new DataSetGenerator(
            DuplicateTableReader.read(table), scale, blocksPerObject, duplication, seed);
    ProgressCounter written;
    try (ProgressLine ticker = results.ticker()) {
      if (blocksPerObject == 1 && duplication > 0) {
        ticker.aside(
            own ->
                own.note(
                    "Objects of one block repeat as the table says, whatever --object-duplication is."));
      }
      written = ticker.count("generating", generator.objects());
      try (CsvDataSetWriter csv = new CsvDataSetWriter(out, written)) {
        generator.write(csv);
        csv.finish();
      }
    }
    results.print(
        new Generated(written.objects(), written.bytes()),
        terminal -> terminal.say("Described " + ProgressLine.amount(written) + " in " + out + "."));
    return 0;
  }
}
