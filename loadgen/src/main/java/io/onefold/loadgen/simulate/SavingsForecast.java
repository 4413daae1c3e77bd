package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.RunTotals;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * What a cluster of one size would do. Stored bytes are for each replica.
 *
 * @param hints what each hint took, all replicas counted
 */
public record SavingsForecast(
    int nodes,
    Map<SimulationStage, Long> storedBytes,
    Map<DedupHint, RunTotals> hints,
    List<Band> byCopies) {
  /** The blocks that occur {@code from} to {@code to} times in the data. */
  public record Band(
      long from,
      long to,
      long logicalBytes,
      long oneNodeBytes,
      Map<SimulationStage, Long> storedBytes) {
    public long stored(SimulationStage stage) {
      return Objects.requireNonNull(storedBytes.get(stage));
    }
  }

  public long stored(SimulationStage stage) {
    return Objects.requireNonNull(storedBytes.get(stage));
  }
}
