package io.onefold.loadgen.simulate;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.RunTotals;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The simulated savings of one cluster size. Stored bytes are per replica.
 *
 * @param hints the totals of each hint's run, over all replicas
 * @param disk the raw disk without patches, if a code was given
 */
public record SavingsForecast(
    int nodes,
    Map<SimulationMeasurementPoint, Long> storedBytes,
    Map<DedupHintKind, RunTotals> hints,
    List<Band> byCopies,
    @Nullable DiskForecast disk) {
  /** The blocks that occur {@code from} to {@code to} times in the data. */
  public record Band(
      long from,
      long to,
      long logicalBytes,
      long oneNodeBytes,
      Map<SimulationMeasurementPoint, Long> storedBytes) {
    public long stored(SimulationMeasurementPoint stage) {
      return Objects.requireNonNull(storedBytes.get(stage));
    }
  }

  public long stored(SimulationMeasurementPoint stage) {
    return Objects.requireNonNull(storedBytes.get(stage));
  }

  /** Adds the last stage, from what {@link PatchSimulation} found for one replica. */
  public SavingsForecast withPatches(RunTotals patches, int replicas) {
    Map<SimulationMeasurementPoint, Long> stored = new EnumMap<>(storedBytes);
    stored.put(
        SimulationMeasurementPoint.RESEMBLANCE,
        stored(SimulationMeasurementPoint.SIMILARITY) - patches.bytesFreed());
    Map<DedupHintKind, RunTotals> totals = new EnumMap<>(hints);
    totals.put(
        DedupHintKind.RESEMBLANCE,
        new RunTotals(
            patches.hints(),
            0,
            patches.extentsMoved(),
            patches.bytesSent(),
            patches.bytesFreed() * replicas));
    return new SavingsForecast(nodes, stored, totals, byCopies, disk);
  }
}
