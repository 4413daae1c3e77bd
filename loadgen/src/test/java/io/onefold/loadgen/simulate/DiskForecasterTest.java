package io.onefold.loadgen.simulate;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Chunking;
import io.onefold.core.topology.ErasureCode;
import io.onefold.loadgen.dataset.ProgressCounter;
import io.onefold.loadgen.dataset.SyntheticObject;
import java.util.List;
import org.junit.jupiter.api.Test;

class DiskForecasterTest {
  private static final int MIB = 1 << 20;

  /** With {@code whole} chunking, each MiB is an extent of one block. */
  private static DiskForecast forecast(String code, SyntheticObject... objects) {
    ChunkedDataSet data =
        new ChunkedDataSet(List.of(objects)::forEach, Chunking.WHOLE, new ProgressCounter());
    return requireNonNull(
        DedupSimulation.run(data, 12, 3, ErasureCode.parse(code), 1, stage -> {}).disk());
  }

  private static SyntheticObject object(int size) {
    return new SyntheticObject("object", size, block -> block);
  }

  /** What a node takes for an extent of one block, of which it keeps these bytes. */
  private static long onNode(int bytes) {
    return 53L + bytes + 45 + 46 + 250;
  }

  @Test
  void copiesAreSealedOnceIntoPaddedFragments() {
    assertThat(forecast("4+2", object(MIB), object(MIB), object(MIB)))
        .isEqualTo(new DiskForecast(3 * onNode(MIB), 6 * onNode(262_158), 0));
  }

  @Test
  void shortExtentsStayReplicas() {
    long replicas = 3 * onNode(8_191);
    assertThat(forecast("4+2", object(8_191)))
        .isEqualTo(new DiskForecast(replicas, replicas, replicas));
    assertThat(forecast("4+2", object(8_192)).sealedBytes()).isEqualTo(6 * onNode(2_062));
    assertThat(forecast("4+2", object(MIB + 47)).smallObjectBytes()).isEqualTo(3 * onNode(47));
  }

  @Test
  void aRepeatedBlockCostsOnlyItsPlaceInTheRecipe() {
    SyntheticObject repeats = new SyntheticObject("repeats", 10 * 4096, block -> 7);
    ChunkedDataSet data =
        new ChunkedDataSet(List.of(repeats)::forEach, Chunking.FIXED, new ProgressCounter());
    assertThat(DedupSimulation.run(data, 6, 2, ErasureCode.parse("4+1"), 1, stage -> {}).disk())
        .isEqualTo(new DiskForecast(2 * (onNode(4096) + 9 * 46), 5 * (onNode(1_038) + 9 * 46), 0));
  }
}
