package io.onefold.loadgen.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.onefold.core.admin.Hint;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.data.DataSet;
import io.onefold.loadgen.data.Folder;
import io.onefold.loadgen.data.Progress;
import io.onefold.loadgen.data.Row;
import io.onefold.loadgen.generate.Generator;
import io.onefold.loadgen.generate.Sample;
import io.onefold.loadgen.generate.TableCsv;
import io.onefold.loadgen.generate.Tier;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class SimulationTest {
  private static final double SCALE = 0.0005;

  private static Forecast simulate(Corpus corpus, int nodes, int replicas) {
    return Simulation.run(corpus, nodes, replicas, 1, stage -> {});
  }

  private static Corpus corpus(DataSet data, Chunking chunking) {
    return new Corpus(data, chunking, new Progress());
  }

  /**
   * Copies thrown at nodes are birthdays: they fall on n(1 - (1 - 1/n)^c) different ones. With
   * refcount they end on one, unless no two fell together.
   */
  @ParameterizedTest
  @ValueSource(ints = {4, 8, 16, 32, 64, 128})
  void agreesWithTheBirthdayFormula(int nodes) {
    List<Tier> published = TableCsv.read(Path.of("tables", "vmware.csv")).subList(0, 30);
    double all = 0;
    double local = 0;
    double refcount = 0;
    for (Tier tier : published) {
      long uniques = Math.round(tier.uniques() * SCALE);
      double apart = 1;
      for (int copy = 0; copy < tier.count(); copy++) {
        apart *= Math.max(0, 1 - (double) copy / nodes);
      }
      all += (double) uniques * tier.count();
      local += uniques * (nodes * (1 - Math.pow(1 - 1.0 / nodes, (double) tier.count())));
      refcount += uniques * (apart * tier.count() + 1 - apart);
    }
    Corpus corpus = corpus(new Generator(published, SCALE, 1, 0, 1), Chunking.WHOLE);
    Forecast forecast = simulate(corpus, nodes, 1);
    double logical = (double) corpus.logicalBytes();
    assertThat(forecast.stored(Stage.LOCAL) / logical).isCloseTo(local / all, within(0.01));
    assertThat(forecast.stored(Stage.REFCOUNT) / logical).isCloseTo(refcount / all, within(0.01));
    assertThat(forecast.stored(Stage.SWEEP)).isEqualTo(corpus.oneNodeBytes());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void eachHintFindsMoreAndTheBandsAddUp(int replicas) {
    Corpus corpus = corpus(new Sample(), Chunking.CDC);
    Forecast forecast = simulate(corpus, 128, replicas);
    List<Long> stored = new ArrayList<>(forecast.storedBytes().values());
    assertThat(stored).doesNotHaveDuplicates().isSortedAccordingTo(Comparator.reverseOrder());
    assertThat(forecast.stored(Stage.SIMILARITY))
        .isBetween(corpus.oneNodeBytes(), corpus.oneNodeBytes() * 11 / 10);
    assertThat(forecast.byCopies().stream().mapToLong(band -> band.stored(Stage.SWEEP)).sum())
        .isCloseTo(forecast.stored(Stage.SWEEP), within(64L));
    assertThat(forecast.hints().get(Hint.SWEEP).bytesSent()).isZero();
    simulate(corpus, 16, replicas);
    assertThat(simulate(corpus, 128, replicas)).isEqualTo(forecast);
  }

  @ParameterizedTest
  @EnumSource(names = {"FIXED", "WHOLE"})
  void aRowsHashesTellWhatItsBytesWould(Chunking chunking, @TempDir Path folder)
      throws IOException {
    List<Row> rows =
        List.of(
            new Row("a", (2 << 20) + 100, block -> block % 300),
            new Row("b", (1 << 20) + 4096, block -> block),
            new Row("empty", 0, block -> 0));
    for (Row row : rows) {
      Files.copy(row.open(0), folder.resolve(row.name()));
    }
    Corpus byHashes = corpus(rows::forEach, chunking);
    Corpus byBytes = corpus(new Folder(folder, why -> {}), chunking);
    assertThat(byHashes.logicalBytes()).isEqualTo(byBytes.logicalBytes());
    assertThat(byHashes.oneNodeBytes())
        .isEqualTo(byBytes.oneNodeBytes())
        .isLessThan(byBytes.logicalBytes());
  }

  @Test
  void noDataIsNoTrouble() {
    assertThat(simulate(corpus(each -> {}, Chunking.CDC), 4, 1).storedBytes().values())
        .containsOnly(0L);
  }
}
