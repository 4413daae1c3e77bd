package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.RunTotals;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The simulated savings of one cluster size. Stored bytes are per replica.
 *
 * @param hints the totals of each hint's run, over all replicas
 * @param disk the raw disk after the last hint, if a code was given
 */
public record SavingsForecast(
    int nodes,
    Map<SimulationStage, Long> storedBytes,
    Map<DedupHint, RunTotals> hints,
    List<Band> byCopies,
    @Nullable DiskForecast disk) {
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
