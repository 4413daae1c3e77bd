package io.onefold.node;

import static io.onefold.core.node.HintRequest.REAL;
import static io.onefold.node.Bench.BLOCK;
import static io.onefold.node.Bench.extent;
import static io.onefold.node.Bench.recipe;
import static java.util.Comparator.comparingLong;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.Hint;
import io.onefold.core.manifest.Name;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.Span;
import io.onefold.core.node.Marks;
import io.onefold.core.node.Marks.Mark;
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

class HintsTest {
  private Bench bench;

  @BeforeEach
  void open(@TempDir Path folder) {
    bench = new Bench(folder);
  }

  @AfterEach
  void close() {
    bench.close();
  }

  private static long prefix(int... seeds) {
    return recipe(extent(seeds)).fingerprint().prefix();
  }

  private long horizon(long ageMillis) {
    return bench.node.handle(new HintRequest.Locate(REAL, ageMillis)).horizon();
  }

  private List<Long> news(Hint hint, long checkpoint, long horizon) {
    Span span = new Span(REAL, hint, checkpoint, horizon);
    return bench.node.handle(new HintRequest.News(span, 0, 100)).marks().unpack().stream()
        .map(Mark::extent)
        .distinct()
        .toList();
  }

  @Test
  void refcountReportsWhatIsHeldTwiceFromTheCheckpointOn() {
    bench.store(bench.node, extent(1));
    bench.store(bench.node, extent(2));
    bench.store(bench.node, extent(2));
    long checkpoint = horizon(0);
    assertThat(news(Hint.REFCOUNT, 0, checkpoint)).containsExactly(prefix(2));
    assertThat(news(Hint.REFCOUNT, checkpoint, horizon(0))).isEmpty();
    Name again = bench.store(bench.node, extent(1));
    assertThat(news(Hint.REFCOUNT, checkpoint, horizon(0))).containsExactly(prefix(1));
    bench.release(again);
    assertThat(news(Hint.REFCOUNT, checkpoint, horizon(0))).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(Hint.class)
  void whatARunMovedIsNoNewsUntilItIsRevisited(Hint hint) {
    long checkpoint = horizon(0);
    bench.store(bench.peer, extent(1, 2));
    bench.adopt(extent(1, 2));
    bench.adopt(extent(1, 2));
    assertThat(news(hint, checkpoint, horizon(0))).isEmpty();
    bench.node.handle(new HintRequest.Revisit(List.of(recipe(extent(1, 2)).fingerprint())));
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
                .handle(new HintRequest.Survey(new Span(REAL, Hint.SWEEP, 0, horizon), 0, 10))
                .marks()
                .unpack())
        .containsExactly(Mark.exact(prefix(1), true));
    assertThat(news(Hint.SWEEP, horizon, horizon(0))).containsExactly(prefix(2));
  }

  @Test
  void aClockThatJumpsBackHidesNothing() {
    bench.store(bench.node, extent(1));
    long checkpoint = horizon(0);
    bench.nowMillis.addAndGet(-1_000_000_000);
    bench.store(bench.node, extent(2));
    assertThat(news(Hint.SWEEP, checkpoint, horizon(300_000))).containsExactly(prefix(2));
  }

  @Test
  void aSurveyInPagesGivesEveryMarkOnceAndInOrder() {
    IntStream.range(0, 20).forEach(i -> bench.store(bench.node, extent(-1, i)));
    Span span = new Span(REAL, Hint.SIMILARITY, 0, horizon(0));
    List<Mark> marks = new ArrayList<>();
    Optional<Long> from = Optional.of(0L);
    while (from.isPresent()) {
      HintRequest.Page page = bench.node.handle(new HintRequest.Survey(span, from.get(), 3));
      marks.addAll(page.marks().unpack());
      from = page.next();
    }
    assertThat(marks)
        .hasSize(40)
        .doesNotHaveDuplicates()
        .isSortedAccordingTo(comparingLong(Mark::key));
    Marks shared = Marks.of(List.of(Mark.exact(extent(-1).get(0).fingerprint().prefix(), false)));
    assertThat(bench.node.handle(new HintRequest.Probe(span, shared, 0)).marks().unpack())
        .hasSize(20);
  }

  @Test
  void aRehearsalChangesOnlyItsStage() {
    bench.store(bench.node, extent(1, 2));
    bench.node.handle(
        new HintRequest.PretendToAdopt(7, List.of(new HintRequest.Gain(recipe(extent(2, 3)), 1))));
    assertThat(
            bench.node.handle(new HintRequest.Holdings(7, List.of(prefix(1, 2)))).get(0).ownBytes())
        .isEqualTo(BLOCK);
    assertThat(bench.node.handle(new HintRequest.Locate(7, 0)).deduplicatedBytes())
        .isEqualTo(-BLOCK);
    assertThat(
            bench.node.handle(new HintRequest.Holdings(REAL, List.of(prefix(1, 2), prefix(2, 3)))))
        .extracting(HintRequest.Holding::ownBytes)
        .containsExactly(2 * BLOCK);
    bench.node.handle(new HintRequest.EndRehearsal(7));
    assertThat(bench.folder.resolve("000/dry-run")).doesNotExist();
  }

  @Test
  void aRehearsalKeepsItsMomentWhileWritesGoOn() {
    Name released = bench.store(bench.node, extent(1, 2));
    HintRequest.Holdings holdings =
        new HintRequest.Holdings(7, List.of(prefix(1, 2), prefix(2, 3)));
    List<HintRequest.Holding> before = bench.node.handle(holdings);
    assertThat(before).hasSize(1);
    bench.store(bench.node, extent(2, 3));
    bench.release(released);
    bench.compact();
    assertThat(bench.node.handle(holdings)).isEqualTo(before);
  }
}
