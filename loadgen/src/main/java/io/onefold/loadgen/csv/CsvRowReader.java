package io.onefold.loadgen.csv;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.nio.CharBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Streams the rows of a file, whatever its encoding, separator and line ends. Malformed input
 * throws a {@link Refusal}.
 */
public final class CsvRowReader {
  private static final String SEPARATORS = ",;\t|";
  private static final int SAMPLE_CHARS = 64 << 10;
  private static final int MAX_COLUMNS = 5_000_000;
  private static final int MAX_CELL_CHARS = 1 << 20;
  private static final int MAX_ROW_CHARS = 400_000_000;

  private CsvRowReader() {}

  /**
   * Passes each non-empty row to {@code each}.
   *
   * @param fits recognizes a data row; the separator that yields the most data rows in a sample is
   *     used
   */
  public static void read(Path file, Predicate<CsvRow> fits, Consumer<CsvRow> each) {
    if (Files.isDirectory(file)) {
      throw new Refusal(RefusalReason.INVALID, file + " is a folder; give a CSV file");
    }
    try (InputStream bytes = Files.newInputStream(file);
        BufferedReader text = new BufferedReader(UnicodeReaderFactory.open(bytes))) {
      rows(file, text, separator(file, sample(text), fits), each);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String sample(BufferedReader text) throws IOException {
    text.mark(SAMPLE_CHARS + 1);
    CharBuffer sample = CharBuffer.allocate(SAMPLE_CHARS);
    int read = 0;
    while (read >= 0 && sample.hasRemaining()) {
      read = text.read(sample);
    }
    text.reset();
    return sample.flip().toString();
  }

  private static char separator(Path file, String sample, Predicate<CsvRow> fits) {
    if (sample.contains("\0")) {
      throw new Refusal(
          RefusalReason.INVALID, file + " is not a text file, so it cannot be read as CSV");
    }
    return SEPARATORS
        .chars()
        .mapToObj(separator -> (char) separator)
        .max(Comparator.comparingInt(separator -> countDataRows(file, sample, separator, fits)))
        .orElseThrow();
  }

  private static int countDataRows(
      Path file, String sample, char separator, Predicate<CsvRow> fits) {
    List<CsvRow> lines = new ArrayList<>();
    try {
      rows(file, new StringReader(sample), separator, lines::add);
    } catch (Refusal broken) {
      // Earlier rows still count. If this separator is chosen, the full read reports the error.
    }
    return (int) lines.stream().filter(fits).count();
  }

  private static void rows(Path file, Reader text, char separator, Consumer<CsvRow> each) {
    CsvReader<CsvRecord> records =
        CsvReader.builder()
            .fieldSeparator(separator)
            .skipEmptyLines(false)
            .allowExtraFields(true)
            .allowMissingFields(true)
            .trimWhitespacesAroundQuotes(false)
            .maxBufferSize(MAX_CELL_CHARS)
            .build(
                CsvRecordHandler.of(
                    limits -> limits.maxFields(MAX_COLUMNS).maxRecordSize(MAX_ROW_CHARS)),
                text);
    long last = 0;
    try {
      for (CsvRecord record : records) {
        last = record.getStartingLineNumber();
        List<String> cells = record.getFields();
        int end = cells.size();
        while (end > 0 && isBlank(cells.get(end - 1))) {
          end--;
        }
        if (end > 0) {
          each.accept(new CsvRow(file, last, separator, cells.subList(0, end)));
        }
      }
    } catch (CsvParseException e) {
      throw new CsvRow(file, last + 1, separator, List.of())
          .error("a quote is out of place, or the row has over " + MAX_COLUMNS + " columns");
    }
  }

  /** DOS programs end a file with control-Z. */
  private static boolean isBlank(String cell) {
    return cell.isBlank() || cell.equals("\032");
  }
}
