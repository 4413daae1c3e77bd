package io.onefold.coordinator.hint;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.coordinator.reach.Roster;
import io.onefold.core.admin.Hint;
import io.onefold.core.call.Handlers;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.Marks;
import io.onefold.core.node.Marks.Mark;
import io.onefold.core.node.Nodes;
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

class MergingTest {
  private static final NodeId DENSE = new NodeId(1);
  private static final NodeId SPARSE = new NodeId(2);

  private final Map<NodeId, NavigableSet<Long>> keys =
      Map.of(DENSE, multiplesOf(2), SPARSE, multiplesOf(7));

  private final Nodes nodes =
      new Nodes() {
        @Override
        public <R> R call(NodeId node, DataRequest<R> request) {
          throw new AssertionError("a search moves no data");
        }

        @Override
        public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
          return CompletableFuture.completedFuture(handlers.handle(node, request));
        }
      };

  private final Handlers<NodeId> handlers = new Handlers<>();
  private final Search search =
      new Merging(
          new Roster(nodes, keys.keySet()),
          node -> new HintRequest.Span(HintRequest.REAL, Hint.SWEEP, 0, 1));

  @BeforeEach
  void answerSurveys() {
    handlers.on(
        HintRequest.Survey.class,
        (node, survey) -> {
          NavigableSet<Long> left = keys.get(node).tailSet(survey.from(), true);
          return new HintRequest.Page(
              Marks.of(
                  left.stream().limit(survey.limit()).map(key -> Mark.exact(key, true)).toList()),
              left.stream().skip(survey.limit()).findFirst());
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
    for (Optional<Search.Step> step = search.next(); step.isPresent(); step = search.next()) {
      step.get().matches(1).forEach(match -> found.add(match.get(0).mark().key()));
    }
    return found;
  }

  @Test
  void everyCommonKeyIsFoundOnceThoughThePagesEndElsewhere() {
    assertThat(remainingMatches()).isEqualTo(List.copyOf(multiplesOf(14)));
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
