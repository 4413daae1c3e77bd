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
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends requests in parallel to the nodes that participate in a piece of work.
 *
 * <p>Thread-safe. A node that fails a request is logged and excluded from all later requests, and
 * the results omit it. The failure is thrown only if the calling thread was interrupted.
 */
public final class NodeFanOut {
  private static final Logger LOG = LoggerFactory.getLogger(NodeFanOut.class);

  private final NodeClient nodes;
  private final Set<NodeId> present;
  private final Map<NodeId, String> failures;

  public NodeFanOut(NodeClient nodes, Collection<NodeId> members) {
    this(new ConcurrentSkipListSet<>(members), new ConcurrentSkipListMap<>(), nodes);
  }

  private NodeFanOut(Set<NodeId> present, Map<NodeId, String> failures, NodeClient nodes) {
    this.failures = failures;
    this.nodes = nodes;
    this.present = present;
  }

  /**
   * Returns a fan-out that shares this one's set of participants, and sends through a wrapped
   * client.
   */
  public NodeFanOut withClient(UnaryOperator<NodeClient> wrapper) {
    return new NodeFanOut(present, failures, wrapper.apply(nodes));
  }

  /** Returns a live view of the nodes that still participate. */
  public Set<NodeId> present() {
    return Collections.unmodifiableSet(present);
  }

  /** Returns a live view of the nodes that were excluded, each with its error. */
  public Map<NodeId, String> failures() {
    return Collections.unmodifiableMap(failures);
  }

  /** Leaves a node out of all later requests. */
  public void exclude(NodeId node, String error) {
    present.remove(node);
    failures.put(node, error);
  }

  /** Asks the given nodes in parallel, skipping those that no longer participate. */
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
            exclude(node, refusal.getMessage());
          }
        });
    return answers;
  }

  /**
   * Sends each node its items in batches of {@code size}, and returns each node's answers in order.
   */
  public <T, R> Map<NodeId, List<R>> askInBatches(
      Map<NodeId, List<T>> items, int size, Function<List<T>, ControlRequest<R>> request) {
    return askInBatches(items, size, item -> 1, request);
  }

  public <T, R> Map<NodeId, List<R>> askInBatches(
      Map<NodeId, List<T>> items,
      long limit,
      ToLongFunction<T> weight,
      Function<List<T>, ControlRequest<R>> request) {
    Map<NodeId, Iterator<List<T>>> remaining = new LinkedHashMap<>();
    items.forEach(
        (node, nodeItems) ->
            remaining.put(node, BatchSplitter.byWeight(nodeItems, limit, weight).iterator()));
    Map<NodeId, List<R>> answers = new LinkedHashMap<>();
    while (true) {
      remaining
          .entrySet()
          .removeIf(node -> !node.getValue().hasNext() || !present.contains(node.getKey()));
      if (remaining.isEmpty()) {
        return answers;
      }
      ask(remaining.keySet(), node -> request.apply(requireNonNull(remaining.get(node)).next()))
          .forEach((node, answer) -> add(answers, node, answer));
    }
  }

  /** Like {@link #askInBatches}, but concatenates each node's answers, which are lists. */
  public <T, R> Map<NodeId, List<R>> gather(
      Map<NodeId, List<T>> items, int size, Function<List<T>, ControlRequest<List<R>>> request) {
    Map<NodeId, List<R>> joined = new LinkedHashMap<>();
    askInBatches(items, size, request)
        .forEach(
            (node, answers) -> joined.put(node, answers.stream().flatMap(List::stream).toList()));
    return joined;
  }

  /** Appends an item to a node's list. */
  public static <T> void add(Map<NodeId, List<T>> items, NodeId node, T item) {
    items.computeIfAbsent(node, key -> new ArrayList<>()).add(item);
  }
}
