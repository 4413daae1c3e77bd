package io.onefold.node;

import static io.onefold.core.node.DedupNodeRequest.REAL;
import static io.onefold.node.NodeFixture.BLOCK;
import static io.onefold.node.NodeFixture.extent;
import static io.onefold.node.NodeFixture.recipe;
import static java.util.Comparator.comparingLong;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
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
  private NodeFixture fixture;

  @BeforeEach
  void open(@TempDir Path folder) {
    fixture = new NodeFixture(folder);
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  private static long prefix(int... seeds) {
    return recipe(extent(seeds)).fingerprint().prefix();
  }

  private long horizon(long ageMillis) {
    return fixture.node.handle(new DedupNodeRequest.GetProgress(REAL, ageMillis)).horizon();
  }

  private List<Long> newExtents(DedupHintKind hint, long checkpoint, long horizon) {
    StampRange range = new StampRange(REAL, hint, checkpoint, horizon);
    return fixture
        .node
        .handle(new DedupNodeRequest.ListNewKeys(range, 0, 100))
        .keys()
        .unpack()
        .stream()
        .map(HintKey::extent)
        .distinct()
        .toList();
  }

  @Test
  void refcountReportsWhatIsHeldTwiceFromTheCheckpointOn() {
    fixture.store(fixture.node, extent(1));
    fixture.store(fixture.node, extent(2));
    fixture.store(fixture.node, extent(2));
    long checkpoint = horizon(0);
    assertThat(newExtents(DedupHintKind.REFCOUNT, 0, checkpoint)).containsExactly(prefix(2));
    assertThat(newExtents(DedupHintKind.REFCOUNT, checkpoint, horizon(0))).isEmpty();
    UniqueName again = fixture.store(fixture.node, extent(1));
    assertThat(newExtents(DedupHintKind.REFCOUNT, checkpoint, horizon(0)))
        .containsExactly(prefix(1));
    fixture.release(again);
    assertThat(newExtents(DedupHintKind.REFCOUNT, checkpoint, horizon(0))).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(DedupHintKind.class)
  void aMovedExtentIsNotNewUntilItIsRestamped(DedupHintKind hint) {
    long checkpoint = horizon(0);
    fixture.store(fixture.peer, extent(1, 2));
    fixture.replicate(extent(1, 2));
    fixture.replicate(extent(1, 2));
    assertThat(newExtents(hint, checkpoint, horizon(0))).isEmpty();
    fixture.node.handle(new DedupNodeRequest.Restamp(List.of(recipe(extent(1, 2)).fingerprint())));
    assertThat(newExtents(hint, checkpoint, horizon(0))).containsExactly(prefix(1, 2));
  }

  @Test
  void dataBelowTheMinimumAgeIsLeftForALaterRun() {
    fixture.store(fixture.node, extent(1));
    fixture.nowMillis.addAndGet(400_000);
    fixture.store(fixture.node, extent(2));
    long horizon = horizon(300_000);
    assertThat(
            fixture
                .node
                .handle(
                    new DedupNodeRequest.ListAllKeys(
                        new StampRange(REAL, DedupHintKind.SWEEP, 0, horizon), 0, 10))
                .keys()
                .unpack())
        .containsExactly(HintKey.exact(prefix(1), true));
    assertThat(newExtents(DedupHintKind.SWEEP, horizon, horizon(0))).containsExactly(prefix(2));
  }

  @Test
  void aClockThatJumpsBackHidesNothing() {
    fixture.store(fixture.node, extent(1));
    long checkpoint = horizon(0);
    fixture.nowMillis.addAndGet(-1_000_000_000);
    fixture.store(fixture.node, extent(2));
    assertThat(newExtents(DedupHintKind.SWEEP, checkpoint, horizon(300_000)))
        .containsExactly(prefix(2));
  }

  @Test
  void listingAllKeysInPagesGivesEachOnceAndInOrder() {
    IntStream.range(0, 20).forEach(i -> fixture.store(fixture.node, extent(-1, i)));
    StampRange range = new StampRange(REAL, DedupHintKind.SIMILARITY, 0, horizon(0));
    List<HintKey> hintKeys = new ArrayList<>();
    Optional<Long> from = Optional.of(0L);
    while (from.isPresent()) {
      DedupNodeRequest.KeyPage page =
          fixture.node.handle(new DedupNodeRequest.ListAllKeys(range, from.get(), 3));
      hintKeys.addAll(page.keys().unpack());
      from = page.next();
    }
    assertThat(hintKeys)
        .hasSize(40)
        .doesNotHaveDuplicates()
        .isSortedAccordingTo(comparingLong(HintKey::key));
    PackedHintKeyList shared =
        PackedHintKeyList.of(
            List.of(HintKey.exact(extent(-1).get(0).fingerprint().prefix(), false)));
    assertThat(fixture.node.handle(new DedupNodeRequest.Probe(range, shared, 0)).keys().unpack())
        .hasSize(20);
  }

  @Test
  void aDryRunChangesOnlyItsOwnView() {
    fixture.store(fixture.node, extent(1, 2));
    fixture.node.handle(
        new DedupNodeRequest.SimulateReplicate(
            7, List.of(new DedupNodeRequest.SimulatedReferences(recipe(extent(2, 3)), 1))));
    assertThat(
            fixture
                .node
                .handle(new DedupNodeRequest.FindCopies(7, List.of(prefix(1, 2))))
                .get(0)
                .ownBytes())
        .isEqualTo(BLOCK);
    assertThat(fixture.node.handle(new DedupNodeRequest.GetProgress(7, 0)).deduplicatedBytes())
        .isEqualTo(-BLOCK);
    assertThat(
            fixture.node.handle(
                new DedupNodeRequest.FindCopies(REAL, List.of(prefix(1, 2), prefix(2, 3)))))
        .extracting(DedupNodeRequest.ExtentCopy::ownBytes)
        .containsExactly(2 * BLOCK);
    fixture.node.handle(new DedupNodeRequest.EndDryRun(7));
    assertThat(fixture.folder.resolve("000/dry-run")).doesNotExist();
  }

  @Test
  void aDryRunDoesNotSeeLaterWrites() {
    UniqueName released = fixture.store(fixture.node, extent(1, 2));
    DedupNodeRequest.FindCopies findCopies =
        new DedupNodeRequest.FindCopies(7, List.of(prefix(1, 2), prefix(2, 3)));
    List<DedupNodeRequest.ExtentCopy> before = fixture.node.handle(findCopies);
    assertThat(before).hasSize(1);
    fixture.store(fixture.node, extent(2, 3));
    fixture.release(released);
    fixture.compact();
    assertThat(fixture.node.handle(findCopies)).isEqualTo(before);
  }
}
