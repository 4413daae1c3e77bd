package io.onefold.loadgen.simulate;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.run.HintPass;
import io.onefold.coordinator.run.RunSupervisor;
import io.onefold.core.admin.DedupHint;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Chunking;
import io.onefold.core.node.HintRequest;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.oracle.placement.RandomPlacement;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Writes a corpus to an empty cluster, and makes one run with each hint in turn. */
public final class DedupSimulation {
  /** Adds up a pass's steps, and never holds it back. */
  private static final class Counter implements RunSupervisor {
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
    catalog = new ModelCatalog(data, cluster, replicas);
  }

  /** The same arguments give the same forecast. {@code begun} hears of each stage. */
  public static SavingsForecast run(
      ChunkedDataSet data, int nodes, int replicas, long seed, Consumer<SimulationStage> begun) {
    int extents = data.extents.count();
    try {
      return new DedupSimulation(data, nodes, replicas).play(seed, begun);
    } finally {
      data.extents.keepFirst(extents);
    }
  }

  private SavingsForecast play(long seed, Consumer<SimulationStage> begun) {
    Map<SimulationStage, Long> stored = new EnumMap<>(SimulationStage.class);
    Map<DedupHint, RunTotals> tallies = new EnumMap<>(DedupHint.class);
    DuplicationHistogram bands = new DuplicationHistogram(data.blocks);
    Consumer<SimulationStage> measure =
        stage -> {
          stored.put(stage, cluster.storedBytes() / replicas);
          bands.measure(stage, cluster);
        };
    begun.accept(SimulationStage.LOCAL);
    PlacementPolicy placement = new RandomPlacement(cluster, new SplittableRandom(seed));
    data.writes.forEach(
        (int extent) -> catalog.write(extent, placement.choose(List.of(), Set.of())));
    measure.accept(SimulationStage.LOCAL);
    for (DedupHint hint : DedupHint.values()) {
      begun.accept(SimulationStage.after(hint));
      tallies.put(hint, data.chunking == Chunking.NONE ? RunTotals.ZERO : pass(hint));
      measure.accept(SimulationStage.after(hint));
    }
    return new SavingsForecast(cluster.nodes.size(), stored, tallies, bands.list(replicas));
  }

  private RunTotals pass(DedupHint hint) {
    long before = cluster.storedBytes();
    Counter counter = new Counter();
    NodeFanOut fanOut = new NodeFanOut(cluster, cluster.refresh().up());
    new HintPass(fanOut, cluster, catalog, counter, HintRequest.REAL).run(hint, Map.of(), Map.of());
    cluster.nodes.forEach(ModelNode::endPass);
    return counter.sum.plus(new RunTotals(0, 0, 0, 0, before - cluster.storedBytes()));
  }
}
