package io.onefold.coordinator.plan;

import static io.onefold.coordinator.plan.TestTopologies.id;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ExtentOutline;
import io.onefold.core.topology.NodeLifecycle;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SimilarityMovePlannerTest {
  private static final int BLOCK = 16 << 10;

  /** An extent on a node, as the numbers of its blocks. */
  private record StoredExtent(NodeId node, List<Integer> blocks) {
    Fingerprint name() {
      return Fingerprint.sha256(blocks.toString().getBytes(UTF_8));
    }
  }

  private final Set<StoredExtent> stored = new LinkedHashSet<>();
  private TestTopologies topology = new TestTopologies(8, 1);

  /**
   * Stores an extent on a node. Its blocks are given as pairs of start (inclusive) and end
   * (exclusive).
   */
  private void store(int node, int... ranges) {
    List<Integer> blocks = new ArrayList<>();
    for (int i = 0; i < ranges.length; i += 2) {
      IntStream.range(ranges[i], ranges[i + 1]).forEach(blocks::add);
    }
    stored.add(new StoredExtent(id(node), blocks));
  }

  private long storedBlocks() {
    return stored.stream()
        .flatMap(one -> one.blocks().stream().map(block -> List.of(one.node(), block)))
        .distinct()
        .count();
  }

  private SimilarityMovePlanner.Copy copy(StoredExtent one, boolean isNew) {
    List<ExtentOutline.BlockSummary> summaries = new ArrayList<>();
    for (int block : one.blocks()) {
      long uses =
          stored.stream()
              .filter(other -> other.node().equals(one.node()) && other.blocks().contains(block))
              .count();
      summaries.add(new ExtentOutline.BlockSummary(block, BLOCK, uses));
    }
    return new SimilarityMovePlanner.Copy(
        one.node(), ExtentOutline.of(one.name(), 1, summaries), isNew);
  }

  /** Plans, and applies the moves to the stored extents. */
  private List<PlannedMove> run() {
    List<PlannedMove> moves =
        SimilarityMovePlanner.plan(
            stored.stream().map(one -> copy(one, true)).toList(),
            CutProtectedExtents.NONE,
            topology::terrain);
    List<StoredExtent> added = new ArrayList<>();
    for (PlannedMove move : moves) {
      List<Integer> blocks =
          stored.stream()
              .filter(one -> one.name().equals(move.extent()))
              .findAny()
              .orElseThrow()
              .blocks();
      assertThat(move.pieces().stream().mapToInt(PlannedMove.Piece::length).sum())
          .isEqualTo(blocks.size() * BLOCK);
      for (PlannedMove.Piece piece : move.pieces()) {
        List<Integer> pieceBlocks =
            blocks.subList(piece.offset() / BLOCK, (piece.offset() + piece.length()) / BLOCK);
        piece.targets().forEach(node -> added.add(new StoredExtent(node, pieceBlocks)));
      }
      stored.removeIf(
          one -> one.name().equals(move.extent()) && move.vacated().contains(one.node()));
    }
    stored.addAll(added);
    return moves;
  }

  @Test
  void anExtentMadeOfTwoOthersIsCutBetweenThem() {
    store(0, 0, 40);
    store(1, 100, 140);
    store(2, 20, 35, 100, 115);
    assertThat(run())
        .singleElement()
        .satisfies(
            move -> {
              assertThat(move.pieces())
                  .extracting(PlannedMove.Piece::targets)
                  .containsExactly(List.of(id(0)), List.of(id(1)));
              assertThat(move.bytesToSend()).isZero();
            });
    assertThat(storedBlocks()).isEqualTo(80);
  }

  @Test
  void pairsThatNoSingleMoveImprovesAreStillMerged() {
    store(0, 0, 30, 100, 101);
    store(0, 0, 30, 101, 102);
    store(1, 0, 30, 102, 103);
    store(1, 0, 30, 103, 104);
    run();
    assertThat(storedBlocks()).isEqualTo(34);
  }

  @Test
  void aGainUnderTwoPercentCausesNoMove() {
    store(0, 0, 100);
    store(1, 99, 200);
    assertThat(run()).isEmpty();
  }

  @Test
  void aNodeAtNinetyPercentIsSentNothing() {
    topology.set(0, "z", NodeLifecycle.SERVING, 0.9);
    store(0, 0, 40);
    store(1, 0, 15, 100, 101, 16, 30);
    run();
    assertThat(stored).noneMatch(one -> one.node().equals(id(0)) && one.blocks().contains(100));
    assertThat(storedBlocks()).isEqualTo(41);
  }

  @Test
  void replicasMoveAsASet() {
    topology = new TestTopologies(8, 3);
    IntStream.of(0, 1, 2).forEach(node -> store(node, 0, 40));
    IntStream.of(2, 3, 4).forEach(node -> store(node, 5, 35, 100, 102));
    assertThat(run().stream().flatMap(move -> move.pieces().stream()))
        .isNotEmpty()
        .allMatch(piece -> piece.targets().size() == 3);
    assertThat(storedBlocks()).isEqualTo(3 * 42);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void everyPlanFreesBytesSoRunsConverge(int seed) {
    Random random = new Random(seed);
    for (int extent = 0; extent < 40; extent++) {
      int first = random.nextInt(300);
      int second = random.nextInt(300);
      store(
          random.nextInt(8),
          first,
          first + 1 + random.nextInt(20),
          second,
          second + random.nextInt(20));
    }
    long oneNode = stored.stream().flatMap(one -> one.blocks().stream()).distinct().count();
    long before = storedBlocks();
    while (!run().isEmpty()) {
      assertThat(storedBlocks()).isLessThan(before);
      before = storedBlocks();
    }
    assertThat(before).isLessThan(oneNode * 105 / 100);
  }
}
