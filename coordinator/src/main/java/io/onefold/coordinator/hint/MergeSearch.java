package io.onefold.coordinator.hint;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.HintKeys.HintKey;
import io.onefold.core.node.HintRequest;
import io.onefold.core.node.HintRequest.StampRange;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/** Merges the sorted marks of all nodes, holding about a page of each. */
final class MergeSearch implements DuplicateSearch {
  private static final int MARKS_HELD = 1 << 16;
  private static final long END = Long.MAX_VALUE;

  /** What has come from a node and is not yet merged. All its keys below {@code next} have come. */
  private static final class Feed {
    final Deque<HintKey> marks = new ArrayDeque<>();
    long next;
  }

  private final NodeFanOut fanOut;
  private final Function<NodeId, StampRange> spans;
  private final int page;
  private final Map<NodeId, Feed> feeds = new TreeMap<>();

  MergeSearch(NodeFanOut fanOut, Function<NodeId, StampRange> spans) {
    this.fanOut = fanOut;
    this.spans = spans;
    startFrom(0);
    page = Math.min(ControlRequest.MAX_ITEMS, Math.max(64, MARKS_HELD / Math.max(1, feeds.size())));
  }

  @Override
  public Optional<Step> next() {
    if (feeds.isEmpty()) {
      return Optional.empty();
    }
    refill();
    long complete = feeds.values().stream().mapToLong(feed -> feed.next).min().orElse(END);
    List<NodeHintKey> sightings = new ArrayList<>();
    feeds.forEach(
        (node, feed) -> {
          while (!feed.marks.isEmpty() && feed.marks.element().key() < complete) {
            sightings.add(new NodeHintKey(node, feed.marks.remove()));
          }
        });
    feeds.values().removeIf(feed -> feed.next == END && feed.marks.isEmpty());
    return Optional.of(
        new Step(
            sightings.stream().filter(sighting -> sighting.mark().fresh()).count(), sightings));
  }

  @Override
  public boolean rereadAfter(long key) {
    startFrom(key == Fingerprint.LAST_PREFIX ? END : key + 1);
    return true;
  }

  private void startFrom(long key) {
    feeds.clear();
    for (NodeId node : fanOut.present()) {
      Feed feed = new Feed();
      feed.next = key;
      feeds.put(node, feed);
    }
  }

  private void refill() {
    List<NodeId> low =
        feeds.keySet().stream()
            .filter(node -> feed(node).next != END && feed(node).marks.size() <= page / 2)
            .toList();
    fanOut
        .ask(low, node -> new HintRequest.ListAllKeys(spans.apply(node), feed(node).next, page))
        .forEach(
            (node, answer) -> {
              feed(node).marks.addAll(answer.marks().unpack());
              feed(node).next = answer.next().orElse(END);
            });
    feeds.keySet().retainAll(fanOut.present());
  }

  private Feed feed(NodeId node) {
    return requireNonNull(feeds.get(node));
  }
}
