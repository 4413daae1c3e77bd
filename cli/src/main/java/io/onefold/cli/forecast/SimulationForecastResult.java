package io.onefold.cli.forecast;

import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Chunking;
import io.onefold.loadgen.simulate.SavingsForecast;
import io.onefold.loadgen.simulate.SimulationMeasurementPoint;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What {@code simulate} reports; with {@code --json}, this record.
 *
 * @param code the erasure code, such as 4+2, if one was given
 * @param policies each policy on the largest cluster, if they were compared
 */
public record SimulationForecastResult(
    long objects,
    long logicalBytes,
    long oneNodeBytes,
    Chunking chunking,
    int replicas,
    @Nullable String code,
    List<SavingsForecast> clusters,
    List<Trial> policies,
    @Nullable Chunking bestChunking) {

  /** What a policy stores, on one node and on a cluster before patches. */
  public record Trial(Chunking chunking, long oneNodeBytes, int nodes, long storedBytes) {}

  public Trial trial() {
    return new Trial(
        chunking,
        oneNodeBytes,
        largest().nodes(),
        largest().stored(SimulationMeasurementPoint.SIMILARITY));
  }

  public SimulationForecastResult with(List<Trial> trials) {
    Chunking best =
        Collections.min(trials, Comparator.comparingLong(Trial::storedBytes)).chunking();
    return new SimulationForecastResult(
        objects, logicalBytes, oneNodeBytes, chunking, replicas, code, clusters, trials, best);
  }

  public SimulationForecastResult withPatches(RunTotals patches) {
    return new SimulationForecastResult(
        objects,
        logicalBytes,
        oneNodeBytes,
        chunking,
        replicas,
        code,
        clusters.stream().map(cluster -> cluster.withPatches(patches, replicas)).toList(),
        policies,
        bestChunking);
  }

  SavingsForecast largest() {
    return Collections.max(clusters, Comparator.comparingInt(SavingsForecast::nodes));
  }
}
