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

class SimilarityPlannerTest {
  private static final int BLOCK = 16 << 10;

  /** An extent on a node, as the numbers of its blocks. */
  private record Held(NodeId node, List<Integer> blocks) {
    Fingerprint name() {
      return Fingerprint.sha256(blocks.toString().getBytes(UTF_8));
    }
  }

  private final Set<Held> held = new LinkedHashSet<>();
  private TestTopologies fleet = new TestTopologies(8, 1);

  /** The blocks are given as ranges: first, past the last, first, past the last. */
  private void hold(int node, int... ranges) {
    List<Integer> blocks = new ArrayList<>();
    for (int i = 0; i < ranges.length; i += 2) {
      IntStream.range(ranges[i], ranges[i + 1]).forEach(blocks::add);
    }
    held.add(new Held(id(node), blocks));
  }

  private long storedBlocks() {
    return held.stream()
        .flatMap(one -> one.blocks().stream().map(block -> List.of(one.node(), block)))
        .distinct()
        .count();
  }

  private SimilarityPlanner.Copy copy(Held one, boolean fresh) {
    List<ExtentOutline.BlockSummary> strokes = new ArrayList<>();
    for (int block : one.blocks()) {
      long uses =
          held.stream()
              .filter(other -> other.node().equals(one.node()) && other.blocks().contains(block))
              .count();
      strokes.add(new ExtentOutline.BlockSummary(block, BLOCK, uses));
    }
    return new SimilarityPlanner.Copy(one.node(), ExtentOutline.of(one.name(), 1, strokes), fresh);
  }

  /** Plans, and carries the plan out. */
  private List<PlannedMove> run() {
    List<PlannedMove> moves =
        SimilarityPlanner.plan(held.stream().map(one -> copy(one, true)).toList(), fleet::terrain);
    List<Held> arrivals = new ArrayList<>();
    for (PlannedMove move : moves) {
      List<Integer> blocks =
          held.stream()
              .filter(one -> one.name().equals(move.extent()))
              .findAny()
              .orElseThrow()
              .blocks();
      assertThat(move.pieces().stream().mapToInt(PlannedMove.Piece::length).sum())
          .isEqualTo(blocks.size() * BLOCK);
      for (PlannedMove.Piece piece : move.pieces()) {
        List<Integer> own =
            blocks.subList(piece.offset() / BLOCK, (piece.offset() + piece.length()) / BLOCK);
        piece.targets().forEach(node -> arrivals.add(new Held(node, own)));
      }
      held.removeIf(one -> one.name().equals(move.extent()) && move.vacated().contains(one.node()));
    }
    held.addAll(arrivals);
    return moves;
  }

  @Test
  void anExtentMadeOfTwoOthersIsCutBetweenThem() {
    hold(0, 0, 40);
    hold(1, 100, 140);
    hold(2, 20, 35, 100, 115);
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
    hold(0, 0, 30, 100, 101);
    hold(0, 0, 30, 101, 102);
    hold(1, 0, 30, 102, 103);
    hold(1, 0, 30, 103, 104);
    run();
    assertThat(storedBlocks()).isEqualTo(34);
  }

  @Test
  void aGainUnderTwoPercentIsLeft() {
    hold(0, 0, 100);
    hold(1, 99, 200);
    assertThat(run()).isEmpty();
  }

  @Test
  void aNodeAtNinetyPercentIsSentNothing() {
    fleet.set(0, "z", NodeLifecycle.SERVING, 0.9);
    hold(0, 0, 40);
    hold(1, 0, 15, 100, 101, 16, 30);
    run();
    assertThat(held).noneMatch(one -> one.node().equals(id(0)) && one.blocks().contains(100));
    assertThat(storedBlocks()).isEqualTo(41);
  }

  @Test
  void replicasMoveAsASet() {
    fleet = new TestTopologies(8, 3);
    IntStream.of(0, 1, 2).forEach(node -> hold(node, 0, 40));
    IntStream.of(2, 3, 4).forEach(node -> hold(node, 5, 35, 100, 102));
    assertThat(run().stream().flatMap(move -> move.pieces().stream()))
        .isNotEmpty()
        .allMatch(piece -> piece.targets().size() == 3);
    assertThat(storedBlocks()).isEqualTo(3 * 42);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void everyPlanGainsSoRunsComeToRest(int seed) {
    Random random = new Random(seed);
    for (int extent = 0; extent < 40; extent++) {
      int first = random.nextInt(300);
      int second = random.nextInt(300);
      hold(
          random.nextInt(8),
          first,
          first + 1 + random.nextInt(20),
          second,
          second + random.nextInt(20));
    }
    long oneNode = held.stream().flatMap(one -> one.blocks().stream()).distinct().count();
    long before = storedBlocks();
    while (!run().isEmpty()) {
      assertThat(storedBlocks()).isLessThan(before);
      before = storedBlocks();
    }
    assertThat(before).isLessThan(oneNode * 105 / 100);
  }
}
