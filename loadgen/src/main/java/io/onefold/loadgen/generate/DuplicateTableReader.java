package io.onefold.loadgen.generate;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.csv.CsvRow;
import io.onefold.loadgen.csv.CsvRowReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Reads a table of duplicates, whose Uniques and Count columns may be in either order. An invalid
 * or ambiguous table throws a {@link Refusal}.
 */
public final class DuplicateTableReader {
  private static final int MAX_ROWS = 1_000_000;
  private static final Pattern UNIQUES = Pattern.compile("(?i)uniq|distinct");
  private static final Pattern COUNT = Pattern.compile("(?i)count|copies|instances|duplicat");

  private record ColumnLayout(int uniques, int count, int width) {}

  private DuplicateTableReader() {}

  public static List<DuplicateTableRow> read(Path file) {
    List<CsvRow> headings = new ArrayList<>();
    List<CsvRow> rows = new ArrayList<>();
    CsvRowReader.read(
        file,
        line -> numbers(line).size() >= 2 && numbers(line).size() == filled(line).size(),
        line -> {
          // Below the header, a row with any number in it is data, however broken.
          boolean headed =
              !headings.isEmpty() && named(headings.get(headings.size() - 1)).isPresent();
          boolean heading = rows.isEmpty() && (headed ? numbers(line).isEmpty() : isHeading(line));
          (heading ? headings : rows).add(line);
          if (headings.size() + rows.size() > MAX_ROWS) {
            throw line.error("a table may have " + MAX_ROWS + " rows");
          }
        });
    if (rows.isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, file + " has no rows of uniques and counts");
    }
    ColumnLayout layout =
        headings.stream()
            .flatMap(line -> named(line).stream())
            .reduce((earlier, later) -> later)
            .orElseGet(() -> inferred(rows));
    Map<Long, Long> lines = new HashMap<>();
    List<DuplicateTableRow> tableRows = new ArrayList<>();
    for (CsvRow row : rows) {
      DuplicateTableRow tableRow = tableRow(row, layout);
      Long earlier = lines.putIfAbsent(tableRow.count(), row.number());
      if (earlier != null) {
        throw row.error("the count " + tableRow.count() + " is also on line " + earlier);
      }
      tableRows.add(tableRow);
    }
    return tableRows;
  }

  /**
   * Whether the row is a title or a header. A title may contain a year, but a row that starts with
   * a number is mistyped data.
   */
  private static boolean isHeading(CsvRow line) {
    List<Integer> filled = filled(line);
    return filled.size() <= 1
        ? numbers(line).isEmpty()
        : numbers(line).size() < 2 && !line.cell(filled.get(0)).matches("[-+]?\\d\\S*");
  }

  private static DuplicateTableRow tableRow(CsvRow row, ColumnLayout layout) {
    if (row.cells().size() > layout.width()) {
      throw row.error("there are too many columns; quote a number that has commas in it");
    }
    long count = row.number(layout.count(), "the count");
    if (count == 0) {
      throw row.error("a count is at least 1");
    }
    return new DuplicateTableRow(row.number(layout.uniques(), "the number of uniques"), count);
  }

  private static Optional<ColumnLayout> named(CsvRow header) {
    List<Integer> uniques = columns(header, column -> UNIQUES.matcher(header.cell(column)).find());
    List<Integer> counts =
        columns(
            header,
            column -> !uniques.contains(column) && COUNT.matcher(header.cell(column)).find());
    if (uniques.isEmpty() || counts.isEmpty()) {
      return Optional.empty();
    } else if (uniques.size() > 1 || counts.size() > 1) {
      throw header.error("several columns could be meant; keep one Uniques and one Count");
    }
    return Optional.of(new ColumnLayout(uniques.get(0), counts.get(0), header.cells().size()));
  }

  /** Without a header, the counts are the column that rises from row to row and ends lower. */
  private static ColumnLayout inferred(List<CsvRow> rows) {
    int left = Math.max(0, rows.get(0).cells().size() - 2);
    if (filled(rows.get(0)).size() > 2) {
      throw rows.get(0).error("there are too many columns; quote a number that has commas in it");
    }
    long[] first = column(rows, left);
    long[] second = column(rows, left + 1);
    if (areCounts(second, first)) {
      return new ColumnLayout(left, left + 1, left + 2);
    } else if (areCounts(first, second)) {
      return new ColumnLayout(left + 1, left, left + 2);
    }
    throw rows.get(0)
        .error("either column could be the counts; add the header Uniques,Count or Count,Uniques");
  }

  private static boolean areCounts(long[] values, long[] others) {
    return IntStream.range(1, values.length).allMatch(row -> values[row - 1] < values[row])
        && (values.length > 1 || values[0] == 1)
        && values[values.length - 1] <= LongStream.of(others).max().orElseThrow();
  }

  private static long[] column(List<CsvRow> rows, int column) {
    return rows.stream().mapToLong(row -> row.number(column, "the value")).toArray();
  }

  private static List<Integer> numbers(CsvRow line) {
    return columns(line, line::isNumber);
  }

  private static List<Integer> filled(CsvRow line) {
    return columns(line, column -> !line.cell(column).isEmpty());
  }

  private static List<Integer> columns(CsvRow line, IntPredicate wanted) {
    return IntStream.range(0, line.cells().size()).filter(wanted).boxed().toList();
  }
}
