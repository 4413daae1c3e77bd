package io.onefold.node;

import static io.onefold.core.node.HintRequest.REAL;
import static io.onefold.node.NodeFixture.BLOCK;
import static io.onefold.node.NodeFixture.extent;
import static io.onefold.node.NodeFixture.recipe;
import static java.util.Comparator.comparingLong;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.DedupHint;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.HintKeys;
import io.onefold.core.node.HintKeys.HintKey;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.StampRange;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class NodeHintsTest {
  private NodeFixture bench;

  @BeforeEach
  void open(@TempDir Path folder) {
    bench = new NodeFixture(folder);
  }

  @AfterEach
  void close() {
    bench.close();
  }

  private static long prefix(int... seeds) {
    return recipe(extent(seeds)).fingerprint().prefix();
  }

  private long horizon(long ageMillis) {
    return bench.node.handle(new HintRequest.GetProgress(REAL, ageMillis)).horizon();
  }

  private List<Long> news(DedupHint hint, long checkpoint, long horizon) {
    StampRange range = new StampRange(REAL, hint, checkpoint, horizon);
    return bench.node.handle(new HintRequest.ListNewKeys(range, 0, 100)).marks().unpack().stream()
        .map(HintKey::extent)
        .distinct()
        .toList();
  }

  @Test
  void refcountReportsWhatIsHeldTwiceFromTheCheckpointOn() {
    bench.store(bench.node, extent(1));
    bench.store(bench.node, extent(2));
    bench.store(bench.node, extent(2));
    long checkpoint = horizon(0);
    assertThat(news(DedupHint.REFCOUNT, 0, checkpoint)).containsExactly(prefix(2));
    assertThat(news(DedupHint.REFCOUNT, checkpoint, horizon(0))).isEmpty();
    UniqueName again = bench.store(bench.node, extent(1));
    assertThat(news(DedupHint.REFCOUNT, checkpoint, horizon(0))).containsExactly(prefix(1));
    bench.release(again);
    assertThat(news(DedupHint.REFCOUNT, checkpoint, horizon(0))).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(DedupHint.class)
  void whatARunMovedIsNoNewsUntilItIsRevisited(DedupHint hint) {
    long checkpoint = horizon(0);
    bench.store(bench.peer, extent(1, 2));
    bench.adopt(extent(1, 2));
    bench.adopt(extent(1, 2));
    assertThat(news(hint, checkpoint, horizon(0))).isEmpty();
    bench.node.handle(new HintRequest.Restamp(List.of(recipe(extent(1, 2)).fingerprint())));
    assertThat(news(hint, checkpoint, horizon(0))).containsExactly(prefix(1, 2));
  }

  @Test
  void youngDataIsNeitherSeenNorPassed() {
    bench.store(bench.node, extent(1));
    bench.nowMillis.addAndGet(400_000);
    bench.store(bench.node, extent(2));
    long horizon = horizon(300_000);
    assertThat(
            bench
                .node
                .handle(
                    new HintRequest.ListAllKeys(
                        new StampRange(REAL, DedupHint.SWEEP, 0, horizon), 0, 10))
                .marks()
                .unpack())
        .containsExactly(HintKey.exact(prefix(1), true));
    assertThat(news(DedupHint.SWEEP, horizon, horizon(0))).containsExactly(prefix(2));
  }

  @Test
  void aClockThatJumpsBackHidesNothing() {
    bench.store(bench.node, extent(1));
    long checkpoint = horizon(0);
    bench.nowMillis.addAndGet(-1_000_000_000);
    bench.store(bench.node, extent(2));
    assertThat(news(DedupHint.SWEEP, checkpoint, horizon(300_000))).containsExactly(prefix(2));
  }

  @Test
  void aSurveyInPagesGivesEveryMarkOnceAndInOrder() {
    IntStream.range(0, 20).forEach(i -> bench.store(bench.node, extent(-1, i)));
    StampRange range = new StampRange(REAL, DedupHint.SIMILARITY, 0, horizon(0));
    List<HintKey> marks = new ArrayList<>();
    Optional<Long> from = Optional.of(0L);
    while (from.isPresent()) {
      HintRequest.KeyPage page =
          bench.node.handle(new HintRequest.ListAllKeys(range, from.get(), 3));
      marks.addAll(page.marks().unpack());
      from = page.next();
    }
    assertThat(marks)
        .hasSize(40)
        .doesNotHaveDuplicates()
        .isSortedAccordingTo(comparingLong(HintKey::key));
    HintKeys shared =
        HintKeys.of(List.of(HintKey.exact(extent(-1).get(0).fingerprint().prefix(), false)));
    assertThat(bench.node.handle(new HintRequest.Probe(range, shared, 0)).marks().unpack())
        .hasSize(20);
  }

  @Test
  void aRehearsalChangesOnlyItsStage() {
    bench.store(bench.node, extent(1, 2));
    bench.node.handle(
        new HintRequest.SimulateReplicate(
            7, List.of(new HintRequest.SimulatedReferences(recipe(extent(2, 3)), 1))));
    assertThat(
            bench
                .node
                .handle(new HintRequest.FindCopies(7, List.of(prefix(1, 2))))
                .get(0)
                .ownBytes())
        .isEqualTo(BLOCK);
    assertThat(bench.node.handle(new HintRequest.GetProgress(7, 0)).deduplicatedBytes())
        .isEqualTo(-BLOCK);
    assertThat(
            bench.node.handle(
                new HintRequest.FindCopies(REAL, List.of(prefix(1, 2), prefix(2, 3)))))
        .extracting(HintRequest.ExtentCopy::ownBytes)
        .containsExactly(2 * BLOCK);
    bench.node.handle(new HintRequest.EndDryRun(7));
    assertThat(bench.folder.resolve("000/dry-run")).doesNotExist();
  }

  @Test
  void aRehearsalKeepsItsMomentWhileWritesGoOn() {
    UniqueName released = bench.store(bench.node, extent(1, 2));
    HintRequest.FindCopies holdings =
        new HintRequest.FindCopies(7, List.of(prefix(1, 2), prefix(2, 3)));
    List<HintRequest.ExtentCopy> before = bench.node.handle(holdings);
    assertThat(before).hasSize(1);
    bench.store(bench.node, extent(2, 3));
    bench.release(released);
    bench.compact();
    assertThat(bench.node.handle(holdings)).isEqualTo(before);
  }
}
