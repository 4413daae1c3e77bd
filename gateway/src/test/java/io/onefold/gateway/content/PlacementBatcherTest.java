package io.onefold.gateway.content;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PlacementBatcherTest {
  private static final int SMALL = 4096;

  private final Random random = new Random(1);
  private final PlacementBatcher batcher =
      new PlacementBatcher(() -> List.of(new NodeId(random.nextLong())));

  private PlacementBatcher.Batch join(int bytes) {
    return batcher.join(Epoch.ZERO, Fingerprint.random(random), bytes);
  }

  @Test
  void smallExtentsShareNodesOnlyWhileTheBatchIsOpen() {
    PlacementBatcher.Batch first = join(SMALL);
    assertThat(join(SMALL).nodes()).isEqualTo(first.nodes());

    first.close();

    assertThat(join(SMALL).nodes()).isNotEqualTo(first.nodes());
  }

  @Test
  void largeExtentsAreNotBatched() {
    assertThat(Stream.of(1 << 20, SMALL, 1 << 20).map(bytes -> join(bytes).nodes()))
        .doesNotHaveDuplicates();
  }

  @Test
  void copiesOfOneExtentArePlacedIndependently() {
    Fingerprint extent = Fingerprint.random(random);

    assertThat(batcher.join(Epoch.ZERO, extent, SMALL).nodes())
        .isNotEqualTo(batcher.join(Epoch.ZERO, extent, SMALL).nodes());
  }

  @Test
  void aNodeThatHangsBlocksOnlyOneBatch() {
    List<NodeId> hung = join(SMALL).nodes();

    assertThat(Stream.generate(() -> join(SMALL).nodes()).limit(100).filter(hung::equals))
        .hasSize(31);
  }
}
