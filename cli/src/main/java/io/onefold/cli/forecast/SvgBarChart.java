package io.onefold.cli.forecast;

import static io.onefold.cli.forecast.HtmlEscaper.escape;

import io.onefold.cli.output.UnitFormatter;
import java.util.List;
import java.util.Locale;

/** Draws groups of horizontal bars in SVG. All bars show shares of the same total. */
final class SvgBarChart {
  /** {@code series} picks its colour. */
  record Bar(String label, String series, long part) {}

  record Group(String label, List<Bar> bars) {}

  private static final int WIDTH = 760;
  private static final int LABEL_WIDTH = 270;
  private static final int MAX_BAR_WIDTH = 430;
  private static final int ROW_HEIGHT = 20;
  private static final int GAP = 14;

  private SvgBarChart() {}

  static String svg(String title, List<Group> groups, long whole) {
    long largest =
        groups.stream()
            .flatMap(group -> group.bars().stream())
            .mapToLong(Bar::part)
            .max()
            .orElse(0);
    StringBuilder elements = new StringBuilder();
    int top = 0;
    for (Group group : groups) {
      elements.append(text("group", 0, top, group.label()));
      for (Bar bar : group.bars()) {
        int length = (int) Math.round((double) MAX_BAR_WIDTH * bar.part() / Math.max(1, largest));
        elements.append(text("label", LABEL_WIDTH - 8, top, bar.label()));
        elements.append(
            String.format(
                Locale.ROOT,
                "<rect class='%s' x='%d' y='%d' width='%d' height='%d' rx='2'/>",
                bar.series(),
                LABEL_WIDTH,
                top + 2,
                Math.max(1, length),
                ROW_HEIGHT - 4));
        elements.append(
            text("value", LABEL_WIDTH + length + 6, top, UnitFormatter.percent(bar.part(), whole)));
        top += ROW_HEIGHT;
      }
      top += GAP;
    }
    return String.format(
        Locale.ROOT,
        "<svg viewBox='0 0 %d %d' role='img' aria-label='%s'>%s</svg>",
        WIDTH,
        top,
        escape(title),
        elements);
  }

  private static String text(String kind, int left, int top, String text) {
    return String.format(
        Locale.ROOT,
        "<text class='%s' x='%d' y='%d'>%s</text>",
        kind,
        left,
        top + ROW_HEIGHT - 5,
        escape(text));
  }
}
