package io.onefold.cli.forecast;

import io.onefold.core.block.Chunking;
import io.onefold.loadgen.simulate.Forecast;
import io.onefold.loadgen.simulate.Stage;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What {@code simulate} reports; with {@code --json}, this record.
 *
 * @param policies each policy on the largest cluster, if they were compared
 */
public record Study(
    long objects,
    long logicalBytes,
    long oneNodeBytes,
    Chunking chunking,
    int replicas,
    List<Forecast> clusters,
    List<Trial> policies,
    @Nullable Chunking bestChunking) {

  /** What a policy stores, on one node and on a cluster after all hints. */
  public record Trial(Chunking chunking, long oneNodeBytes, int nodes, long storedBytes) {}

  public Trial trial() {
    return new Trial(chunking, oneNodeBytes, largest().nodes(), largest().stored(Stage.SIMILARITY));
  }

  public Study with(List<Trial> trials) {
    Chunking best =
        Collections.min(trials, Comparator.comparingLong(Trial::storedBytes)).chunking();
    return new Study(
        objects, logicalBytes, oneNodeBytes, chunking, replicas, clusters, trials, best);
  }

  Forecast largest() {
    return Collections.max(clusters, Comparator.comparingInt(Forecast::nodes));
  }
}
