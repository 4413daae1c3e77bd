package io.onefold.coordinator.hint;

import static java.util.Objects.requireNonNull;

import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.node.DedupNodeRequest.StampRange;
import io.onefold.core.node.HintKeyRange;
import io.onefold.core.node.PackedHintKeyList.HintKey;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Finds duplicates with a k-way merge of all nodes' sorted hint keys, buffering about one page per
 * node. Not thread-safe. A node that fails is dropped from the merge.
 */
final class SortMergeDuplicateSearch implements DuplicateSearch {
  private static final int MAX_BUFFERED_KEYS = 1 << 16;
  private static final long END = Long.MAX_VALUE;

  /**
   * The keys received from a node and not yet merged. All its keys below {@code next} have been
   * received.
   */
  private static final class NodeBuffer {
    final Deque<HintKey> keys = new ArrayDeque<>();
    long next;
  }

  private final NodeFanOut fanOut;
  private final Function<NodeId, StampRange> stampRanges;
  private final int pageSize;
  private final long lastKey;
  private final Map<NodeId, NodeBuffer> buffers = new TreeMap<>();

  /** All keys below this have been returned. */
  private long completeBelow;

  SortMergeDuplicateSearch(
      NodeFanOut fanOut, Function<NodeId, StampRange> stampRanges, HintKeyRange keys) {
    this.lastKey = keys.last();
    this.fanOut = fanOut;
    this.stampRanges = stampRanges;
    startFrom(keys.first());
    pageSize =
        Math.min(
            ControlRequest.MAX_ITEMS,
            Math.max(64, MAX_BUFFERED_KEYS / Math.max(1, buffers.size())));
  }

  @Override
  public Optional<Step> next() {
    if (buffers.isEmpty()) {
      return Optional.empty();
    }
    refill();
    completeBelow = buffers.values().stream().mapToLong(buffer -> buffer.next).min().orElse(END);
    List<NodeHintKey> nodeKeys = new ArrayList<>();
    buffers.forEach(
        (node, buffer) -> {
          while (!buffer.keys.isEmpty() && buffer.keys.element().key() < completeBelow) {
            nodeKeys.add(new NodeHintKey(node, buffer.keys.remove()));
          }
        });
    buffers.values().removeIf(buffer -> buffer.next == END && buffer.keys.isEmpty());
    return Optional.of(
        new Step(nodeKeys.stream().filter(nodeKey -> nodeKey.hintKey().isNew()).count(), nodeKeys));
  }

  @Override
  public boolean rereadAfter(long key) {
    startFrom(key == lastKey ? END : key + 1);
    return true;
  }

  @Override
  public Optional<SearchRange> rest() {
    return buffers.isEmpty() || completeBelow > lastKey
        ? Optional.empty()
        : Optional.of(new SearchRange(new HintKeyRange(completeBelow, lastKey), Optional.empty()));
  }

  private void startFrom(long key) {
    completeBelow = key;
    buffers.clear();
    for (NodeId node : fanOut.present()) {
      NodeBuffer buffer = new NodeBuffer();
      buffer.next = key;
      buffers.put(node, buffer);
    }
  }

  private void refill() {
    List<NodeId> low =
        buffers.keySet().stream()
            .filter(node -> buffer(node).next != END && buffer(node).keys.size() <= pageSize / 2)
            .toList();
    fanOut
        .ask(
            low,
            node ->
                new DedupNodeRequest.ListAllKeys(
                    stampRanges.apply(node), buffer(node).next, pageSize))
        .forEach(
            (node, answer) -> {
              buffer(node).keys.addAll(answer.keys().unpack());
              buffer(node).next = answer.next().orElse(END);
            });
    buffers.keySet().retainAll(fanOut.present());
  }

  private NodeBuffer buffer(NodeId node) {
    return requireNonNull(buffers.get(node));
  }
}
