package io.onefold.loadgen.simulate;

import io.onefold.coordinator.reach.Roster;
import io.onefold.coordinator.run.Pace;
import io.onefold.coordinator.run.Pass;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Limit;
import io.onefold.core.admin.Tally;
import io.onefold.core.block.Chunking;
import io.onefold.core.member.Placement;
import io.onefold.core.node.HintRequest;
import io.onefold.oracle.placement.RandomPlacement;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Writes a corpus to an empty cluster, and makes one run with each hint in turn. */
public final class Simulation {
  /** Adds up a pass's steps, and never holds it back. */
  private static final class Counter implements Pace {
    Tally sum = Tally.ZERO;

    @Override
    public Limit limit() {
      return Limit.NONE;
    }

    @Override
    public void stepped(Tally step) {
      sum = sum.plus(step);
    }
  }

  private final Corpus corpus;
  private final int replicas;
  private final ModelCluster cluster;
  private final ModelCatalog catalog;

  private Simulation(Corpus corpus, int nodes, int replicas) {
    this.corpus = corpus;
    this.replicas = replicas;
    cluster = new ModelCluster(corpus, nodes, replicas);
    catalog = new ModelCatalog(corpus, cluster, replicas);
  }

  /** The same arguments give the same forecast. {@code begun} hears of each stage. */
  public static Forecast run(
      Corpus corpus, int nodes, int replicas, long seed, Consumer<Stage> begun) {
    int extents = corpus.extents.count();
    try {
      return new Simulation(corpus, nodes, replicas).play(seed, begun);
    } finally {
      corpus.extents.keepFirst(extents);
    }
  }

  private Forecast play(long seed, Consumer<Stage> begun) {
    Map<Stage, Long> stored = new EnumMap<>(Stage.class);
    Map<Hint, Tally> tallies = new EnumMap<>(Hint.class);
    Bands bands = new Bands(corpus.blocks);
    Consumer<Stage> measure =
        stage -> {
          stored.put(stage, cluster.storedBytes() / replicas);
          bands.measure(stage, cluster);
        };
    begun.accept(Stage.LOCAL);
    Placement placement = new RandomPlacement(cluster, new SplittableRandom(seed));
    corpus.writes.forEach(
        (int extent) -> catalog.write(extent, placement.choose(List.of(), Set.of())));
    measure.accept(Stage.LOCAL);
    for (Hint hint : Hint.values()) {
      begun.accept(Stage.after(hint));
      tallies.put(hint, corpus.chunking == Chunking.NONE ? Tally.ZERO : pass(hint));
      measure.accept(Stage.after(hint));
    }
    return new Forecast(cluster.nodes.size(), stored, tallies, bands.list(replicas));
  }

  private Tally pass(Hint hint) {
    long before = cluster.storedBytes();
    Counter counter = new Counter();
    Roster roster = new Roster(cluster, cluster.refresh().up());
    new Pass(roster, cluster, catalog, counter, HintRequest.REAL).run(hint, Map.of(), Map.of());
    cluster.nodes.forEach(ModelNode::endPass);
    return counter.sum.plus(new Tally(0, 0, 0, 0, before - cluster.storedBytes()));
  }
}
