package io.onefold.cli.forecast;

import static io.onefold.cli.forecast.HtmlEscaper.escape;

import io.onefold.cli.output.UnitFormatter;
import java.util.List;
import java.util.Locale;

/** Groups of horizontal bars in SVG, each bar a share of the same whole. */
final class SvgBarChart {
  /** {@code series} picks its colour. */
  record Bar(String label, String series, long part) {}

  record Group(String label, List<Bar> bars) {}

  private static final int WIDTH = 760;
  private static final int LABELS = 270;
  private static final int LONGEST = 430;
  private static final int ROW = 20;
  private static final int GAP = 14;

  private SvgBarChart() {}

  static String svg(String title, List<Group> groups, long whole) {
    long most =
        groups.stream()
            .flatMap(group -> group.bars().stream())
            .mapToLong(Bar::part)
            .max()
            .orElse(0);
    StringBuilder marks = new StringBuilder();
    int top = 0;
    for (Group group : groups) {
      marks.append(text("group", 0, top, group.label()));
      for (Bar bar : group.bars()) {
        int length = (int) Math.round((double) LONGEST * bar.part() / Math.max(1, most));
        marks.append(text("label", LABELS - 8, top, bar.label()));
        marks.append(
            String.format(
                Locale.ROOT,
                "<rect class='%s' x='%d' y='%d' width='%d' height='%d' rx='2'/>",
                bar.series(),
                LABELS,
                top + 2,
                Math.max(1, length),
                ROW - 4));
        marks.append(
            text("value", LABELS + length + 6, top, UnitFormatter.percent(bar.part(), whole)));
        top += ROW;
      }
      top += GAP;
    }
    return String.format(
        Locale.ROOT,
        "<svg viewBox='0 0 %d %d' role='img' aria-label='%s'>%s</svg>",
        WIDTH,
        top,
        escape(title),
        marks);
  }

  private static String text(String kind, int left, int top, String text) {
    return String.format(
        Locale.ROOT,
        "<text class='%s' x='%d' y='%d'>%s</text>",
        kind,
        left,
        top + ROW - 5,
        escape(text));
  }
}
