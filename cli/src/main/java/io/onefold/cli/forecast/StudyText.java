package io.onefold.cli.forecast;

import io.onefold.cli.input.Words;
import io.onefold.cli.output.Columns;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.Units;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.simulate.Forecast;
import io.onefold.loadgen.simulate.Forecast.Band;
import io.onefold.loadgen.simulate.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A study in words and tables, for the terminal and the page alike. */
public record StudyText(Study study) {
  /** Rows of cells, the first of them the header, with an alignment for each column. */
  record Section(String title, String alignments, List<List<String>> rows) {}

  public void print(Terminal terminal) {
    summary().forEach(terminal::say);
    for (Section section : sections()) {
      terminal.say("");
      terminal.say(section.title());
      Columns columns = new Columns(section.alignments());
      section.rows().forEach(row -> columns.row(row.toArray(String[]::new)));
      columns.print(terminal);
    }
  }

  List<String> summary() {
    return List.of(
        "%s, %s; chunking %s, %s."
            .formatted(
                Units.count(study.objects(), "object"),
                Units.bytes(study.logicalBytes()),
                Words.of(study.chunking()),
                Units.count(study.replicas(), "replica")),
        "One big node would store %s, and save %s."
            .formatted(Units.bytes(study.oneNodeBytes()), saved(study.oneNodeBytes())));
  }

  List<Section> sections() {
    return study.bestChunking() == null
        ? List.of(stages(), bands())
        : List.of(stages(), bands(), policies(study.bestChunking()));
  }

  static String label(Stage stage) {
    return stage == Stage.LOCAL ? "nodes alone" : "+ " + Words.of(stage);
  }

  static String label(Band band) {
    return Units.count(band.from())
        + (band.to() == band.from() ? "" : "-" + Units.count(band.to()));
  }

  /** Those of the largest cluster in which there is something to save. */
  List<Band> repeated() {
    return study.largest().byCopies().stream().filter(band -> band.from() > 1).toList();
  }

  private Section stages() {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of("NODES", "STAGE", "STORED", "SAVED", "OF ONE NODE'S", "HINTS", "MOVES", "SENT"));
    for (Forecast cluster : study.clusters()) {
      rows.add(stage(cluster, Stage.LOCAL, List.of()));
      cluster
          .hints()
          .forEach(
              (hint, tally) ->
                  rows.add(
                      stage(
                          cluster,
                          Stage.after(hint),
                          List.of(
                              Units.count(tally.hints()),
                              Units.count(tally.extentsMoved()),
                              Units.bytes(tally.bytesSent())))));
    }
    return new Section("Savings by size of cluster", "rlrrrrrr", rows);
  }

  private List<String> stage(Forecast cluster, Stage stage, List<String> work) {
    long stored = cluster.stored(stage);
    Stream<String> savings =
        Stream.of(
            stage == Stage.LOCAL ? Units.count(cluster.nodes()) : "",
            label(stage),
            Units.bytes(stored),
            saved(stored),
            Units.percent(
                study.logicalBytes() - stored, study.logicalBytes() - study.oneNodeBytes()));
    return Stream.concat(savings, work.stream()).toList();
  }

  private Section bands() {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("COPIES", "ONE NODE", "ALONE", "+ REFCOUNT", "+ SWEEP", "+ SIMILARITY"));
    for (Band band : repeated()) {
      Stream<String> shares =
          Stream.concat(Stream.of(band.oneNodeBytes()), Stream.of(Stage.values()).map(band::stored))
              .map(stored -> Units.percent(band.logicalBytes() - stored, study.logicalBytes()));
      rows.add(Stream.concat(Stream.of(label(band)), shares).toList());
    }
    return new Section(
        "Savings by how often a block occurs, on " + Units.count(study.largest().nodes(), "node"),
        "rrrrrr",
        rows);
  }

  private Section policies(Chunking best) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(
        List.of(
            "CHUNKING",
            "ONE NODE",
            Units.count(study.largest().nodes(), "node").toUpperCase(Locale.ROOT)));
    for (Study.Trial trial : study.policies()) {
      rows.add(
          List.of(
              Words.of(trial.chunking()), saved(trial.oneNodeBytes()), saved(trial.storedBytes())));
    }
    return new Section("Savings by policy: " + Words.of(best) + " does best", "lrr", rows);
  }

  private String saved(long stored) {
    return Units.percent(study.logicalBytes() - stored, study.logicalBytes());
  }
}
