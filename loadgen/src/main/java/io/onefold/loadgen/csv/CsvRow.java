package io.onefold.loadgen.csv;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A row of a file, without its trailing empty cells.
 *
 * @param number of the line on which it starts, from 1
 * @param separator the character between its cells
 */
public record CsvRow(Path file, long number, char separator, List<String> cells) {
  private static final int MAX_QUOTED_CHARS = 70;
  private static final Pattern PLAIN = Pattern.compile("\\+?(\\d{1,18})(?:[.,]0{1,2})?");
  private static final Pattern GROUPED =
      Pattern.compile("\\+?([1-9]\\d{0,2}([.,'’_\\h])\\d{3}(?:\\2\\d{3}){0,4})(?:[.,]0{1,2})?");
  private static final Pattern SCIENTIFIC =
      Pattern.compile("(\\d)(?:[.,](\\d+))?[eE]\\+(\\d{1,3})");
  private static final Pattern PADDING = Pattern.compile("^\\h+|\\h+$");

  /** A cell without the spaces around it; empty past the end of the row. */
  public String cell(int column) {
    String cell = column < cells.size() ? cells.get(column) : "";
    boolean bare =
        cell.isEmpty()
            || (Character.isLetterOrDigit(cell.charAt(0))
                && Character.isLetterOrDigit(cell.charAt(cell.length() - 1)));
    return bare ? cell : PADDING.matcher(cell).replaceAll("");
  }

  /** A cell exactly as it was written. */
  public String text(int column) {
    if (cells.get(column).contains(UnicodeReaderFactory.UNDECODABLE)) {
      throw error("the text is not UTF-8 or UTF-16; save the file as UTF-8");
    }
    return cells.get(column);
  }

  public boolean isNumber(int column) {
    String cell = withoutExponent(cell(column));
    return PLAIN.matcher(cell).matches() || GROUPED.matcher(cell).matches();
  }

  /** A whole number, with or without thousands separators. {@code what} names it in a refusal. */
  public long number(int column, String what) {
    String cell = withoutExponent(cell(column));
    Matcher plain = PLAIN.matcher(cell);
    if (plain.matches()) {
      return Long.parseLong(plain.group(1));
    }
    Matcher grouped = GROUPED.matcher(cell);
    if (!grouped.matches()) {
      throw invalidCell(column, what, "a whole number");
    } else if (separator == ',' && cell.matches("\\d+\\.\\d{3}")) {
      throw error(what + " '" + cell + "' may be a fraction or thousands; write it without a dot");
    }
    return Long.parseLong(grouped.group(1).replace(grouped.group(2), ""));
  }

  /** Drops the exponent of a number that shows all its digits, such as {@code 1.234E+03}. */
  private static String withoutExponent(String cell) {
    if (cell.indexOf('+') < 1) {
      return cell;
    }
    Matcher number = SCIENTIFIC.matcher(cell);
    boolean exact =
        number.matches()
            && number.group(2) != null
            && number.group(2).length() == Integer.parseInt(number.group(3));
    return exact ? number.group(1) + number.group(2) : cell;
  }

  /** Returns the error for a cell that does not hold what is {@code expected}. */
  public Refusal invalidCell(int column, String what, String expected) {
    String cell = cell(column);
    String shown =
        cell.length() > MAX_QUOTED_CHARS ? cell.substring(0, MAX_QUOTED_CHARS) + "..." : cell;
    String advice =
        SCIENTIFIC.matcher(cell).matches()
            ? "; a spreadsheet has rounded it, so export that column as text"
            : "";
    return error(
        "%s '%s' in column %d is not %s%s".formatted(what, shown, column + 1, expected, advice));
  }

  public Refusal error(String cause) {
    return new Refusal(RefusalReason.INVALID, file + ", line " + number + ": " + cause);
  }
}
