package io.onefold.coordinator.hint;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.HintKeyRange;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.PackedHintKeyList;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import io.onefold.core.rpc.RequestHandlers;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SortMergeDuplicateSearchTest {
  private static final NodeId DENSE = new NodeId(1);
  private static final NodeId SPARSE = new NodeId(2);

  private final Map<NodeId, NavigableSet<Long>> keys =
      Map.of(DENSE, multiplesOf(2), SPARSE, multiplesOf(7));

  private final NodeClient nodes =
      new NodeClient() {
        @Override
        public <R> R call(NodeId node, DataRequest<R> request) {
          throw new AssertionError("a search moves no data");
        }

        @Override
        public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
          return CompletableFuture.completedFuture(handlers.handle(node, request));
        }
      };

  private final RequestHandlers<NodeId> handlers = new RequestHandlers<>();
  private final DuplicateSearch search =
      new SortMergeDuplicateSearch(
          new NodeFanOut(nodes, keys.keySet()),
          node -> new DedupNodeRequest.StampRange(DedupNodeRequest.REAL, DedupHintKind.SWEEP, 0, 1),
          HintKeyRange.ALL);

  @BeforeEach
  void serveKeyListings() {
    handlers.on(
        DedupNodeRequest.ListAllKeys.class,
        (node, request) -> {
          NavigableSet<Long> left = keys.get(node).tailSet(request.from(), true);
          return new DedupNodeRequest.KeyPage(
              PackedHintKeyList.of(
                  left.stream()
                      .limit(request.limit())
                      .map(key -> HintKey.exact(key, true))
                      .toList()),
              left.stream().skip(request.limit()).findFirst());
        });
  }

  private static NavigableSet<Long> multiplesOf(int step) {
    return LongStream.range(0, 70_000)
        .filter(key -> key % step == 0)
        .boxed()
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private List<Long> remainingMatches() {
    List<Long> found = new ArrayList<>();
    for (Optional<DuplicateSearch.Step> step = search.next();
        step.isPresent();
        step = search.next()) {
      step.get().matches(1).forEach(match -> found.add(match.get(0).hintKey().key()));
    }
    return found;
  }

  @Test
  void everyCommonKeyIsFoundOnceAcrossPageBoundaries() {
    assertThat(remainingMatches()).isEqualTo(List.copyOf(multiplesOf(14)));
  }

  @Test
  void theRestOfASearchContinuesInAnother() {
    assertThat(search.next()).isPresent();
    search.rereadAfter(14);

    assertThat(search.rest())
        .contains(new SearchRange(new HintKeyRange(15, Fingerprint.LAST_PREFIX), Optional.empty()));
    assertThat(remainingMatches()).startsWith(28L);
    assertThat(search.rest()).isEmpty();
  }

  @Test
  void rereadingSeesWhatMovesHaveChanged() {
    assertThat(search.next().orElseThrow().hintsUpTo(14)).isEqualTo(8 + 3);
    keys.get(SPARSE).remove(28L);
    keys.get(SPARSE).add(16L);
    assertThat(search.rereadAfter(14)).isTrue();
    assertThat(remainingMatches()).startsWith(16L, 42L);
  }
}
