package io.onefold.coordinator.context;

import static java.util.Objects.requireNonNull;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The nodes that take part in a piece of work. One that fails a request takes no further part. */
public final class NodeFanOut {
  private static final Logger LOG = LoggerFactory.getLogger(NodeFanOut.class);

  private final NodeClient nodes;
  private final Set<NodeId> present;

  public NodeFanOut(NodeClient nodes, Collection<NodeId> members) {
    this(new ConcurrentSkipListSet<>(members), nodes);
  }

  private NodeFanOut(Set<NodeId> present, NodeClient nodes) {
    this.nodes = nodes;
    this.present = present;
  }

  /** The same roster, reached by a way that wraps this one's. */
  public NodeFanOut through(UnaryOperator<NodeClient> wrapper) {
    return new NodeFanOut(present, wrapper.apply(nodes));
  }

  /** A live view. */
  public Set<NodeId> present() {
    return Collections.unmodifiableSet(present);
  }

  /** Asks those of these nodes that are present, all at once. */
  public <R> Map<NodeId, R> ask(
      Collection<NodeId> asked, Function<NodeId, ControlRequest<R>> request) {
    Map<NodeId, CompletableFuture<R>> pending = new LinkedHashMap<>();
    asked.stream()
        .filter(present::contains)
        .forEach(node -> pending.put(node, nodes.ask(node, request.apply(node))));
    Map<NodeId, R> answers = new LinkedHashMap<>();
    pending.forEach(
        (node, answer) -> {
          try {
            answers.put(node, Refusal.join(answer));
          } catch (Refusal refusal) {
            if (Thread.currentThread().isInterrupted()) {
              throw refusal;
            }
            LOG.warn("going on without node {}: {}", node, refusal.getMessage());
            present.remove(node);
          }
        });
    return answers;
  }

  /** Sends each node its items in batches of that size, and gives its answers in order. */
  public <T, R> Map<NodeId, List<R>> askInBatches(
      Map<NodeId, List<T>> items, int size, Function<List<T>, ControlRequest<R>> request) {
    return askInBatches(items, size, item -> 1, request);
  }

  public <T, R> Map<NodeId, List<R>> askInBatches(
      Map<NodeId, List<T>> items,
      long limit,
      ToLongFunction<T> weight,
      Function<List<T>, ControlRequest<R>> request) {
    Map<NodeId, Iterator<List<T>>> left = new LinkedHashMap<>();
    items.forEach((node, own) -> left.put(node, Batching.byWeight(own, limit, weight).iterator()));
    Map<NodeId, List<R>> answers = new LinkedHashMap<>();
    while (true) {
      left.entrySet()
          .removeIf(node -> !node.getValue().hasNext() || !present.contains(node.getKey()));
      if (left.isEmpty()) {
        return answers;
      }
      ask(left.keySet(), node -> request.apply(requireNonNull(left.get(node)).next()))
          .forEach((node, answer) -> add(answers, node, answer));
    }
  }

  /** As {@link #askInBatches}, for answers that are lists: each node's are joined. */
  public <T, R> Map<NodeId, List<R>> gather(
      Map<NodeId, List<T>> items, int size, Function<List<T>, ControlRequest<List<R>>> request) {
    Map<NodeId, List<R>> joined = new LinkedHashMap<>();
    askInBatches(items, size, request)
        .forEach(
            (node, answers) -> joined.put(node, answers.stream().flatMap(List::stream).toList()));
    return joined;
  }

  /** Adds to a node's items. */
  public static <T> void add(Map<NodeId, List<T>> items, NodeId node, T item) {
    items.computeIfAbsent(node, key -> new ArrayList<>()).add(item);
  }
}
