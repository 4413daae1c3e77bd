package io.onefold.cli.output;

import java.util.ArrayList;
import java.util.List;

/** Prints rows of text in aligned columns. Not thread-safe. */
public final class TextTable {
  private static final String GAP = "  ";

  private final String alignments;
  private final List<List<String>> rows = new ArrayList<>();

  /** Takes a letter for each column: {@code l} for left, {@code r} for right. */
  public TextTable(String alignments) {
    this.alignments = alignments;
  }

  /** Adds a row, which may leave out its last cells. */
  public TextTable row(String... cells) {
    rows.add(List.of(cells));
    return this;
  }

  public void print(Terminal terminal) {
    int[] widths = new int[alignments.length()];
    for (List<String> row : rows) {
      for (int column = 0; column < row.size(); column++) {
        widths[column] = Math.max(widths[column], row.get(column).length());
      }
    }
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < row.size(); column++) {
        String cell = row.get(column);
        String padding = " ".repeat(widths[column] - cell.length());
        line.append(alignments.charAt(column) == 'r' ? padding + cell : cell + padding).append(GAP);
      }
      terminal.printLine(line.toString().stripTrailing());
    }
  }
}
