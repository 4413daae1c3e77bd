package io.onefold.loadgen.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.FolderDataSet;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.loadgen.generate.DataSetGenerator;
import io.onefold.loadgen.generate.DemoDataSet;
import io.onefold.loadgen.generate.DuplicateTableReader;
import io.onefold.loadgen.generate.DuplicateTableRow;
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

class DedupSimulationTest {
  private static final double SCALE = 0.0005;

  private static SavingsForecast simulate(ChunkedDataSet chunked, int nodes, int replicas) {
    return DedupSimulation.run(chunked, nodes, replicas, 1, stage -> {});
  }

  private static ChunkedDataSet chunked(DataSet data, Chunking chunking) {
    return new ChunkedDataSet(data, chunking, new ProgressCounter());
  }

  /**
   * As in the birthday problem, c copies placed at random on n nodes occupy n(1 - (1 - 1/n)^c) of
   * them on average. The refcount hint merges them onto one node, unless no two shared a node.
   */
  @ParameterizedTest
  @ValueSource(ints = {4, 8, 16, 32, 64, 128})
  void agreesWithTheBirthdayFormula(int nodes) {
    List<DuplicateTableRow> published =
        DuplicateTableReader.read(Path.of("tables", "vmware.csv")).subList(0, 30);
    double all = 0;
    double local = 0;
    double refcount = 0;
    for (DuplicateTableRow tableRow : published) {
      long uniques = Math.round(tableRow.uniques() * SCALE);
      double apart = 1;
      for (int copy = 0; copy < tableRow.count(); copy++) {
        apart *= Math.max(0, 1 - (double) copy / nodes);
      }
      all += (double) uniques * tableRow.count();
      local += uniques * (nodes * (1 - Math.pow(1 - 1.0 / nodes, (double) tableRow.count())));
      refcount += uniques * (apart * tableRow.count() + 1 - apart);
    }
    ChunkedDataSet chunked =
        chunked(new DataSetGenerator(published, SCALE, 1, 0, 1), Chunking.WHOLE);
    SavingsForecast forecast = simulate(chunked, nodes, 1);
    double logical = (double) chunked.logicalBytes();
    assertThat(forecast.stored(SimulationMeasurementPoint.LOCAL) / logical)
        .isCloseTo(local / all, within(0.01));
    assertThat(forecast.stored(SimulationMeasurementPoint.REFCOUNT) / logical)
        .isCloseTo(refcount / all, within(0.01));
    assertThat(forecast.stored(SimulationMeasurementPoint.SWEEP)).isEqualTo(chunked.oneNodeBytes());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void eachHintFindsMoreAndTheBandsAddUp(int replicas) {
    ChunkedDataSet chunked = chunked(new DemoDataSet(), Chunking.CDC);
    SavingsForecast forecast = simulate(chunked, 128, replicas);
    List<Long> stored = new ArrayList<>(forecast.storedBytes().values());
    assertThat(stored).doesNotHaveDuplicates().isSortedAccordingTo(Comparator.reverseOrder());
    assertThat(forecast.stored(SimulationMeasurementPoint.SIMILARITY))
        .isBetween(chunked.oneNodeBytes(), chunked.oneNodeBytes() * 11 / 10);
    assertThat(
            forecast.byCopies().stream()
                .mapToLong(band -> band.stored(SimulationMeasurementPoint.SWEEP))
                .sum())
        .isCloseTo(forecast.stored(SimulationMeasurementPoint.SWEEP), within(64L));
    assertThat(forecast.hints().get(DedupHintKind.SWEEP).bytesSent()).isZero();
    simulate(chunked, 16, replicas);
    assertThat(simulate(chunked, 128, replicas)).isEqualTo(forecast);
  }

  @ParameterizedTest
  @EnumSource(names = {"FIXED", "WHOLE"})
  void chunkingByHashesMatchesChunkingByBytes(Chunking chunking, @TempDir Path folder)
      throws IOException {
    List<SyntheticObject> rows =
        List.of(
            new SyntheticObject("a", (2 << 20) + 100, block -> block % 300),
            new SyntheticObject("b", (1 << 20) + 4096, block -> block),
            new SyntheticObject("empty", 0, block -> 0));
    for (SyntheticObject row : rows) {
      Files.copy(row.open(0), folder.resolve(row.name()));
    }
    ChunkedDataSet byHashes = chunked(rows::forEach, chunking);
    ChunkedDataSet byBytes = chunked(new FolderDataSet(folder, why -> {}), chunking);
    assertThat(byHashes.logicalBytes()).isEqualTo(byBytes.logicalBytes());
    assertThat(byHashes.oneNodeBytes())
        .isEqualTo(byBytes.oneNodeBytes())
        .isLessThan(byBytes.logicalBytes());
  }

  @Test
  void anEmptyDataSetStoresNothing() {
    assertThat(simulate(chunked(each -> {}, Chunking.CDC), 4, 1).storedBytes().values())
        .containsOnly(0L);
  }
}
