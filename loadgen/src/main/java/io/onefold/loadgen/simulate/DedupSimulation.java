package io.onefold.loadgen.simulate;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.run.HintSearchAndMovePass;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Chunking;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.oracle.placement.RandomPlacement;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes a data set to an empty model cluster, and simulates one run with each hint in turn, except
 * for resemblance, which {@link PatchSimulation} covers. It runs on the calling thread. Simulations
 * that share a {@link ChunkedDataSet} must not overlap; each restores it when it ends, even by
 * failure.
 */
public final class DedupSimulation {
  /** Sums the totals of a pass's steps, and applies no rate limit. */
  private static final class TotalsCollector implements ProgressAndPaceControl {
    RunTotals sum = RunTotals.ZERO;

    @Override
    public MoveRateLimit limit() {
      return MoveRateLimit.NONE;
    }

    @Override
    public void stepped(RunTotals step) {
      sum = sum.plus(step);
    }
  }

  private final ChunkedDataSet data;
  private final int replicas;
  private final ModelCluster cluster;
  private final ModelCatalog catalog;

  private DedupSimulation(ChunkedDataSet data, int nodes, int replicas) {
    this.data = data;
    this.replicas = replicas;
    cluster = new ModelCluster(data, nodes, replicas);
    catalog = new ModelCatalog(cluster, replicas);
  }

  /** Runs a simulation, which is deterministic. {@code onStage} is called as each stage begins. */
  public static SavingsForecast run(
      ChunkedDataSet data,
      int nodes,
      int replicas,
      long seed,
      Consumer<SimulationMeasurementPoint> onStage) {
    return run(data, nodes, replicas, null, seed, onStage);
  }

  /** As above, and with a code also forecasts the raw disk. */
  public static SavingsForecast run(
      ChunkedDataSet data,
      int nodes,
      int replicas,
      @Nullable ErasureCode code,
      long seed,
      Consumer<SimulationMeasurementPoint> onStage) {
    int extents = data.extents.count();
    try {
      return new DedupSimulation(data, nodes, replicas).simulate(code, seed, onStage);
    } finally {
      data.extents.keepFirst(extents);
    }
  }

  private SavingsForecast simulate(
      @Nullable ErasureCode code, long seed, Consumer<SimulationMeasurementPoint> onStage) {
    Map<SimulationMeasurementPoint, Long> stored = new EnumMap<>(SimulationMeasurementPoint.class);
    Map<DedupHintKind, RunTotals> totalsByHint = new EnumMap<>(DedupHintKind.class);
    DuplicationHistogram histogram = new DuplicationHistogram(data.blocks);
    Consumer<SimulationMeasurementPoint> measure =
        stage -> {
          stored.put(stage, cluster.storedBytes() / replicas);
          histogram.measure(stage, cluster);
        };
    onStage.accept(SimulationMeasurementPoint.LOCAL);
    PlacementPolicy placement = new RandomPlacement(cluster, new SplittableRandom(seed));
    data.writes.forEach(
        (int extent) -> catalog.write(extent, placement.choose(List.of(), Set.of())));
    measure.accept(SimulationMeasurementPoint.LOCAL);
    for (DedupHintKind hint :
        List.of(DedupHintKind.REFCOUNT, DedupHintKind.SWEEP, DedupHintKind.SIMILARITY)) {
      onStage.accept(SimulationMeasurementPoint.after(hint));
      totalsByHint.put(hint, data.chunking == Chunking.NONE ? RunTotals.ZERO : pass(hint));
      measure.accept(SimulationMeasurementPoint.after(hint));
    }
    DiskForecast disk =
        code == null ? null : new DiskForecaster(data, code).forecast(cluster, replicas);
    return new SavingsForecast(
        cluster.nodes.size(), stored, totalsByHint, histogram.list(replicas), disk);
  }

  private RunTotals pass(DedupHintKind hint) {
    long before = cluster.storedBytes();
    TotalsCollector collector = new TotalsCollector();
    NodeFanOut fanOut = new NodeFanOut(cluster, cluster.refresh().up());
    new HintSearchAndMovePass(
            fanOut,
            cluster,
            List::of,
            new ModelMoveExecutor(data.extents, cluster, catalog),
            collector,
            DedupNodeRequest.REAL)
        .run(hint, Map.of(), Map.of());
    cluster.nodes.forEach(ModelNode::endPass);
    return collector.sum.plus(new RunTotals(0, 0, 0, 0, before - cluster.storedBytes()));
  }
}
