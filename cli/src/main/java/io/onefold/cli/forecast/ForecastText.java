package io.onefold.cli.forecast;

import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.simulate.SavingsForecast;
import io.onefold.loadgen.simulate.SavingsForecast.Band;
import io.onefold.loadgen.simulate.SimulationStage;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A study in words and tables, for the terminal and the page alike. */
public record ForecastText(ForecastReport study) {
  /** Rows of cells, the first of them the header, with an alignment for each column. */
  record Section(String title, String alignments, List<List<String>> rows) {}

  public void print(Terminal terminal) {
    summary().forEach(terminal::say);
    for (Section section : sections()) {
      terminal.say("");
      terminal.say(section.title());
      TextTable columns = new TextTable(section.alignments());
      section.rows().forEach(row -> columns.row(row.toArray(String[]::new)));
      columns.print(terminal);
    }
  }

  List<String> summary() {
    return List.of(
        "%s, %s; chunking %s, %s."
            .formatted(
                UnitFormatter.count(study.objects(), "object"),
                UnitFormatter.bytes(study.logicalBytes()),
                EnumConverter.of(study.chunking()),
                UnitFormatter.count(study.replicas(), "replica")),
        "One big node would store %s, and save %s."
            .formatted(UnitFormatter.bytes(study.oneNodeBytes()), saved(study.oneNodeBytes())));
  }

  List<Section> sections() {
    return study.bestChunking() == null
        ? List.of(stages(), bands())
        : List.of(stages(), bands(), policies(study.bestChunking()));
  }

  static String label(SimulationStage stage) {
    return stage == SimulationStage.LOCAL ? "nodes alone" : "+ " + EnumConverter.of(stage);
  }

  static String label(Band band) {
    return UnitFormatter.count(band.from())
        + (band.to() == band.from() ? "" : "-" + UnitFormatter.count(band.to()));
  }

  /** Those of the largest cluster in which there is something to save. */
  List<Band> repeated() {
    return study.largest().byCopies().stream().filter(band -> band.from() > 1).toList();
  }

  private Section stages() {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of("NODES", "STAGE", "STORED", "SAVED", "OF ONE NODE'S", "HINTS", "MOVES", "SENT"));
    for (SavingsForecast cluster : study.clusters()) {
      rows.add(stage(cluster, SimulationStage.LOCAL, List.of()));
      cluster
          .hints()
          .forEach(
              (hint, totals) ->
                  rows.add(
                      stage(
                          cluster,
                          SimulationStage.after(hint),
                          List.of(
                              UnitFormatter.count(totals.hints()),
                              UnitFormatter.count(totals.extentsMoved()),
                              UnitFormatter.bytes(totals.bytesSent())))));
    }
    return new Section("Savings by size of cluster", "rlrrrrrr", rows);
  }

  private List<String> stage(SavingsForecast cluster, SimulationStage stage, List<String> work) {
    long stored = cluster.stored(stage);
    Stream<String> savings =
        Stream.of(
            stage == SimulationStage.LOCAL ? UnitFormatter.count(cluster.nodes()) : "",
            label(stage),
            UnitFormatter.bytes(stored),
            saved(stored),
            UnitFormatter.percent(
                study.logicalBytes() - stored, study.logicalBytes() - study.oneNodeBytes()));
    return Stream.concat(savings, work.stream()).toList();
  }

  private Section bands() {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("COPIES", "ONE NODE", "ALONE", "+ REFCOUNT", "+ SWEEP", "+ SIMILARITY"));
    for (Band band : repeated()) {
      Stream<String> shares =
          Stream.concat(
                  Stream.of(band.oneNodeBytes()),
                  Stream.of(SimulationStage.values()).map(band::stored))
              .map(
                  stored ->
                      UnitFormatter.percent(band.logicalBytes() - stored, study.logicalBytes()));
      rows.add(Stream.concat(Stream.of(label(band)), shares).toList());
    }
    return new Section(
        "Savings by how often a block occurs, on "
            + UnitFormatter.count(study.largest().nodes(), "node"),
        "rrrrrr",
        rows);
  }

  private Section policies(Chunking best) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "CHUNKING",
            "ONE NODE",
            UnitFormatter.count(study.largest().nodes(), "node").toUpperCase(Locale.ROOT)));
    for (ForecastReport.Trial trial : study.policies()) {
      rows.add(
          List.of(
              EnumConverter.of(trial.chunking()),
              saved(trial.oneNodeBytes()),
              saved(trial.storedBytes())));
    }
    return new Section("Savings by policy: " + EnumConverter.of(best) + " does best", "lrr", rows);
  }

  private String saved(long stored) {
    return UnitFormatter.percent(study.logicalBytes() - stored, study.logicalBytes());
  }
}
