package io.onefold.loadgen.dataset;

import io.onefold.core.block.SplitMix;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.csv.CsvRow;
import io.onefold.loadgen.csv.CsvRowReader;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Reads a data set's CSV: name, hash, size, permissions, then a hash for each block. An invalid row
 * throws a {@link Refusal} with its line number.
 */
public record CsvDataSet(Path file) implements DataSet {
  /**
   * Matches names that a spreadsheet would evaluate as formulas. They are written with a "./"
   * prefix.
   */
  static final Pattern FORMULA = Pattern.compile("(?:\\./)*[=+@\\t\\r-]");

  private static final List<String> COLUMNS = List.of("name", "hash", "size", "permissions");
  private static final int HASH = 1;
  private static final int SIZE = 2;
  private static final int FIRST_BLOCK = 4;
  private static final int MAX_DIGITS = 128;
  private static final int DIGITS_IN_A_WORD = 16;
  private static final Pattern LONG_HASH = Pattern.compile("\\p{XDigit}{24}");

  @Override
  public void forEach(Consumer<? super DataSetObject> each) {
    ProgressCounter read = new ProgressCounter();
    CsvRowReader.read(
        file,
        CsvDataSet::fits,
        row -> {
          if (read.objects() > 0 || !isHeading(row)) {
            each.accept(parseRow(row));
            read.add(1, 0);
          }
        });
    if (read.objects() == 0) {
      throw new Refusal(
          RefusalReason.INVALID,
          file + " has no rows of name, hash, size, permissions and block hashes");
    }
  }

  private static boolean fits(CsvRow row) {
    return row.cells().size() >= FIRST_BLOCK && row.isNumber(SIZE);
  }

  /**
   * Whether the row is a title or a header. A row that contains a hash is data, even if malformed.
   */
  private static boolean isHeading(CsvRow row) {
    if (fits(row) || row.cells().stream().anyMatch(cell -> LONG_HASH.matcher(cell).find())) {
      return false;
    }
    for (int column = 0; row.cells().size() > 1 && column < row.cells().size(); column++) {
      int expected = COLUMNS.indexOf(row.cell(column).toLowerCase(Locale.ROOT));
      if (expected >= 0 && expected != column) {
        throw row.error("the columns must be in the order " + String.join(", ", COLUMNS));
      }
    }
    return true;
  }

  private static SyntheticObject parseRow(CsvRow row) {
    if (row.cells().size() <= SIZE) {
      throw row.error("a row needs a name, a hash, a size and permissions; is a quote left open?");
    }
    String name = row.text(0);
    if (name.isEmpty()) {
      throw row.error("the name is empty");
    }
    hash(row, HASH, "the object's hash");
    long size = row.number(SIZE, "the size");
    long[] blocks = new long[Math.max(0, row.cells().size() - FIRST_BLOCK)];
    if (blocks.length != SyntheticObject.blocksIn(size)) {
      throw row.error(
          "a size of %d needs %d block hashes, one for each 4 KiB, but the row has %d"
              .formatted(size, SyntheticObject.blocksIn(size), blocks.length));
    }
    Arrays.setAll(blocks, block -> hash(row, FIRST_BLOCK + block, "the block hash"));
    boolean escaped = name.startsWith("./") && FORMULA.matcher(name).lookingAt();
    return new SyntheticObject(escaped ? name.substring(2) : name, size, block -> blocks[block]);
  }

  /** Folds a hash into 64 bits. Words are counted from its end, so leading zeros change nothing. */
  private static long hash(CsvRow row, int column, String what) {
    String digits = row.cell(column);
    int start = digits.startsWith("0x") ? 2 : 0;
    if (digits.length() == start || digits.length() > MAX_DIGITS) {
      throw row.invalidCell(column, what, "1 to " + MAX_DIGITS + " hexadecimal digits");
    }
    long folded = 0;
    long word = 0;
    for (int at = start; at < digits.length(); at++) {
      if (!HexFormat.isHexDigit(digits.charAt(at))) {
        throw row.invalidCell(column, what, "hexadecimal");
      }
      word = (word << 4) | HexFormat.fromHexDigit(digits.charAt(at));
      if ((digits.length() - 1 - at) % DIGITS_IN_A_WORD == 0) {
        folded = SplitMix.mix(folded) + word;
        word = 0;
      }
    }
    return folded;
  }
}
