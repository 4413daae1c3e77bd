package io.onefold.cli.forecast;

import static java.util.Objects.requireNonNull;

import io.onefold.cli.input.EnumNames;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.simulate.DiskForecast;
import io.onefold.loadgen.simulate.SavingsForecast;
import io.onefold.loadgen.simulate.SavingsForecast.Band;
import io.onefold.loadgen.simulate.SimulationMeasurementPoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Renders a forecast as text and tables, for both the terminal and the HTML page. */
public record ForecastText(SimulationForecastResult forecast) {
  /** Rows of cells, the first of them the header, with an alignment for each column. */
  record Section(String title, String alignments, List<List<String>> rows) {}

  public void print(Terminal terminal) {
    summary().forEach(terminal::printLine);
    for (Section section : Stream.concat(sections().stream(), disk().stream()).toList()) {
      terminal.printLine("");
      terminal.printLine(section.title());
      TextTable columns = new TextTable(section.alignments());
      section.rows().forEach(row -> columns.row(row.toArray(String[]::new)));
      columns.print(terminal);
    }
  }

  List<String> summary() {
    return List.of(
        "%s, %s; chunking %s, %s."
            .formatted(
                UnitFormatter.count(forecast.objects(), "object"),
                UnitFormatter.bytes(forecast.logicalBytes()),
                EnumNames.of(forecast.chunking()),
                UnitFormatter.count(forecast.replicas(), "replica")),
        "One big node would store %s, and save %s."
            .formatted(
                UnitFormatter.bytes(forecast.oneNodeBytes()), saved(forecast.oneNodeBytes())));
  }

  List<Section> sections() {
    return forecast.bestChunking() == null
        ? List.of(stages(), bands())
        : List.of(stages(), bands(), policies(forecast.bestChunking()));
  }

  /** Returns the raw disk of each cluster, if a code was given. */
  Optional<Section> disk() {
    String code = forecast.code();
    if (code == null) {
      return Optional.empty();
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("NODES", "KEPT AS", "RAW DISK", "FOR EACH BYTE", "OF IT REPLICAS"));
    for (SavingsForecast cluster : forecast.clusters()) {
      DiskForecast disk = requireNonNull(cluster.disk());
      rows.add(
          diskRow(
              UnitFormatter.count(cluster.nodes()),
              UnitFormatter.count(forecast.replicas(), "replica"),
              disk.replicatedBytes(),
              disk.replicatedBytes()));
      rows.add(diskRow("", code, disk.sealedBytes(), disk.smallObjectBytes()));
    }
    return Optional.of(
        new Section("Raw disk after a run, without compression or patches", "rlrrr", rows));
  }

  private List<String> diskRow(String nodes, String layout, long bytes, long replicaBytes) {
    return List.of(
        nodes,
        layout,
        UnitFormatter.bytes(bytes),
        String.format(Locale.ROOT, "%.2f", (double) bytes / Math.max(1, forecast.logicalBytes())),
        UnitFormatter.percent(replicaBytes, bytes));
  }

  static String label(SimulationMeasurementPoint stage) {
    return stage == SimulationMeasurementPoint.LOCAL ? "nodes alone" : "+ " + EnumNames.of(stage);
  }

  static String label(Band band) {
    return UnitFormatter.count(band.from())
        + (band.to() == band.from() ? "" : "-" + UnitFormatter.count(band.to()));
  }

  /** Returns the largest cluster's bands of blocks that occur more than once. */
  List<Band> repeated() {
    return forecast.largest().byCopies().stream().filter(band -> band.from() > 1).toList();
  }

  private Section stages() {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of("NODES", "STAGE", "STORED", "SAVED", "OF ONE NODE'S", "HINTS", "MOVES", "SENT"));
    for (SavingsForecast cluster : forecast.clusters()) {
      rows.add(stage(cluster, SimulationMeasurementPoint.LOCAL, List.of()));
      cluster
          .hints()
          .forEach(
              (hint, totals) ->
                  rows.add(
                      stage(
                          cluster,
                          SimulationMeasurementPoint.after(hint),
                          List.of(
                              UnitFormatter.count(totals.hints()),
                              UnitFormatter.count(totals.extentsMoved()),
                              UnitFormatter.bytes(totals.bytesSent())))));
    }
    return new Section("Savings by size of cluster", "rlrrrrrr", rows);
  }

  private List<String> stage(
      SavingsForecast cluster, SimulationMeasurementPoint stage, List<String> work) {
    long stored = cluster.stored(stage);
    Stream<String> savings =
        Stream.of(
            stage == SimulationMeasurementPoint.LOCAL ? UnitFormatter.count(cluster.nodes()) : "",
            label(stage),
            UnitFormatter.bytes(stored),
            saved(stored),
            UnitFormatter.percent(
                forecast.logicalBytes() - stored,
                forecast.logicalBytes() - forecast.oneNodeBytes()));
    return Stream.concat(savings, work.stream()).toList();
  }

  private Section bands() {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("COPIES", "ONE NODE", "ALONE", "+ REFCOUNT", "+ SWEEP", "+ SIMILARITY"));
    for (Band band : repeated()) {
      Stream<String> shares =
          Stream.concat(
                  Stream.of(band.oneNodeBytes()),
                  SimulationMeasurementPoint.exact().stream().map(band::stored))
              .map(
                  stored ->
                      UnitFormatter.percent(band.logicalBytes() - stored, forecast.logicalBytes()));
      rows.add(Stream.concat(Stream.of(label(band)), shares).toList());
    }
    return new Section(
        "Savings by how often a block occurs, on "
            + UnitFormatter.count(forecast.largest().nodes(), "node"),
        "rrrrrr",
        rows);
  }

  private Section policies(Chunking best) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "CHUNKING",
            "ONE NODE",
            UnitFormatter.count(forecast.largest().nodes(), "node").toUpperCase(Locale.ROOT)));
    for (SimulationForecastResult.Trial trial : forecast.policies()) {
      rows.add(
          List.of(
              EnumNames.of(trial.chunking()),
              saved(trial.oneNodeBytes()),
              saved(trial.storedBytes())));
    }
    return new Section("Savings by policy: " + EnumNames.of(best) + " does best", "lrr", rows);
  }

  private String saved(long stored) {
    return UnitFormatter.percent(forecast.logicalBytes() - stored, forecast.logicalBytes());
  }
}
