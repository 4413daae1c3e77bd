package io.onefold.cli.forecast;

import static io.onefold.cli.forecast.HtmlEscaper.escape;
import static java.util.Objects.requireNonNull;

import io.onefold.cli.forecast.ForecastText.Section;
import io.onefold.cli.forecast.SvgBarChart.Bar;
import io.onefold.cli.forecast.SvgBarChart.Group;
import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.loadgen.simulate.DiskForecast;
import io.onefold.loadgen.simulate.SavingsForecast;
import io.onefold.loadgen.simulate.SimulationMeasurementPoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Renders a forecast as one HTML page, with no scripts or external resources. */
public record ForecastHtml(SimulationForecastResult forecast, String source) {
  private static final String HEAD =
      """
      <!doctype html>
      <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <title>What Onefold would save</title>
      <style>
      :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; }
      body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem; }
      h1 { font-size: 1.5rem; overflow-wrap: anywhere; }
      h2 { font-size: 1.15rem; margin-top: 2.5rem; }
      div { overflow-x: auto; }
      table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
      th, td { padding: .2rem .6rem; border-bottom: 1px solid #8884; white-space: nowrap; }
      th { font-size: .75rem; }
      .l { text-align: left; }
      .r { text-align: right; }
      svg { font-size: 13px; fill: currentColor; }
      .group { font-weight: 600; }
      .label { text-anchor: end; }
      .one { fill: #8b929c; }
      .local { fill: #d9822b; }
      .refcount { fill: #8fc1e8; }
      .sweep { fill: #4a94d1; }
      .similarity { fill: #1f66b0; } .resemblance { fill: #2e9e6b; }
      </style>
      """;

  public String html() {
    ForecastText text = new ForecastText(forecast);
    StringBuilder page =
        new StringBuilder(HEAD).append(element("h1", "What Onefold would save on " + source));
    text.summary().forEach(line -> page.append(element("p", line)));
    List<List<Group>> charts = List.of(clusters(), bands(text), policies());
    List<Section> sections = text.sections();
    for (int i = 0; i < sections.size(); i++) {
      page.append(section(sections.get(i), charts.get(i)));
    }
    text.disk().ifPresent(section -> page.append(section(section, disks())));
    return page.append("</html>\n").toString();
  }

  private String section(Section section, List<Group> chart) {
    return element("h2", section.title())
        + SvgBarChart.svg(section.title(), chart, forecast.logicalBytes())
        + table(section);
  }

  private List<Group> clusters() {
    return forecast.clusters().stream()
        .map(
            cluster ->
                group(
                    UnitFormatter.count(cluster.nodes(), "node"),
                    forecast.logicalBytes(),
                    forecast.oneNodeBytes(),
                    cluster.storedBytes()))
        .toList();
  }

  private static List<Group> bands(ForecastText text) {
    return text.repeated().stream()
        .map(
            band ->
                group(
                    ForecastText.label(band) + " copies",
                    band.logicalBytes(),
                    band.oneNodeBytes(),
                    band.storedBytes()))
        .toList();
  }

  private List<Group> policies() {
    return forecast.policies().stream()
        .map(
            trial ->
                new Group(
                    EnumNames.of(trial.chunking()),
                    List.of(
                        new Bar(
                            UnitFormatter.count(trial.nodes(), "node"),
                            "similarity",
                            forecast.logicalBytes() - trial.storedBytes()),
                        new Bar(
                            "one big node",
                            "one",
                            forecast.logicalBytes() - trial.oneNodeBytes()))))
        .toList();
  }

  private List<Group> disks() {
    List<Group> groups = new ArrayList<>();
    for (SavingsForecast cluster : forecast.clusters()) {
      DiskForecast disk = requireNonNull(cluster.disk());
      Bar replicated =
          new Bar(
              UnitFormatter.count(forecast.replicas(), "replica"), "local", disk.replicatedBytes());
      Bar sealed = new Bar(requireNonNull(forecast.code()), "similarity", disk.sealedBytes());
      groups.add(
          new Group(UnitFormatter.count(cluster.nodes(), "node"), List.of(replicated, sealed)));
    }
    return groups;
  }

  private static Group group(
      String label, long logical, long oneNode, Map<SimulationMeasurementPoint, Long> stored) {
    List<Bar> bars = new ArrayList<>();
    stored.forEach(
        (stage, bytes) ->
            bars.add(new Bar(ForecastText.label(stage), EnumNames.of(stage), logical - bytes)));
    bars.add(new Bar("one big node", "one", logical - oneNode));
    return new Group(label, bars);
  }

  private static String table(Section section) {
    StringBuilder table = new StringBuilder("<div><table>\n");
    String tag = "th";
    for (List<String> row : section.rows()) {
      table.append("<tr>");
      for (int column = 0; column < section.alignments().length(); column++) {
        String cell = column < row.size() ? escape(row.get(column)) : "";
        table.append(
            "<%s class='%s'>%s</%s>"
                .formatted(tag, section.alignments().charAt(column), cell, tag));
      }
      table.append("</tr>\n");
      tag = "td";
    }
    return table.append("</table></div>\n").toString();
  }

  private static String element(String tag, String text) {
    return "<" + tag + ">" + escape(text) + "</" + tag + ">\n";
  }
}
