package io.onefold.loadgen.simulate;

import io.onefold.loadgen.simulate.SavingsForecast.Band;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Adds up bytes by how often their block occurs: once, twice, 3 or 4 times, 5 to 8, and so on. Not
 * thread-safe.
 */
final class DuplicationHistogram {
  private final DistinctBlocks blocks;
  private final Map<SimulationMeasurementPoint, long[]> stored =
      new EnumMap<>(SimulationMeasurementPoint.class);

  DuplicationHistogram(DistinctBlocks blocks) {
    this.blocks = blocks;
  }

  void measure(SimulationMeasurementPoint stage, ModelCluster cluster) {
    long[] bytes = new long[Long.SIZE];
    for (ModelNode node : cluster.nodes) {
      node.contents.blocks().forEach((int block) -> bytes[band(block)] += blocks.length(block));
    }
    stored.put(stage, bytes);
  }

  /** The bands that have blocks. */
  List<Band> list(int replicas) {
    long[] logical = new long[Long.SIZE];
    long[] oneNode = new long[Long.SIZE];
    for (int block = 0; block < blocks.count(); block++) {
      logical[band(block)] += blocks.copies(block) * blocks.length(block);
      oneNode[band(block)] += blocks.length(block);
    }
    return IntStream.range(0, Long.SIZE)
        .filter(band -> logical[band] > 0)
        .mapToObj(
            band -> {
              Map<SimulationMeasurementPoint, Long> storedByStage =
                  new EnumMap<>(SimulationMeasurementPoint.class);
              stored.forEach((stage, bytes) -> storedByStage.put(stage, bytes[band] / replicas));
              return new Band(
                  (1L << band) / 2 + 1, 1L << band, logical[band], oneNode[band], storedByStage);
            })
        .toList();
  }

  private int band(int block) {
    return Long.SIZE - Long.numberOfLeadingZeros(blocks.copies(block) - 1);
  }
}
