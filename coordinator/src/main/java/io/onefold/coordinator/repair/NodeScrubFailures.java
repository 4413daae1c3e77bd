package io.onefold.coordinator.repair;

import static java.util.stream.Collectors.joining;

import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeLifecycle;
import io.onefold.core.topology.Topology;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The nodes that a scrub could not check in full, each with its first error. Thread-safe. */
final class NodeScrubFailures {
  private static final Logger LOG = LoggerFactory.getLogger(NodeScrubFailures.class);

  private final Map<NodeId, String> errors = new ConcurrentSkipListMap<>();

  /** Returns the result of work on a node. If that is refused, records the node and returns 0. */
  long attempt(NodeId node, LongSupplier work) {
    try {
      return work.getAsLong();
    } catch (Refusal refusal) {
      if (Thread.currentThread().isInterrupted()) {
        throw refusal;
      }
      LOG.warn("the scrub goes on without node {}: {}", node, refusal.getMessage());
      add(node, refusal.getMessage());
      return 0;
    }
  }

  /** As {@link #attempt}, for work without a result. */
  void run(NodeId node, Runnable work) {
    attempt(
        node,
        () -> {
          work.run();
          return 0;
        });
  }

  void add(NodeId node, String error) {
    errors.putIfAbsent(node, error);
  }

  boolean contains(NodeId node) {
    return errors.containsKey(node);
  }

  /**
   * Returns the nodes that failed, and those that were down from the start. A result of format 1
   * cannot name nodes, so there a failure is thrown as a refusal that names them.
   */
  List<NodeFailure> report(Topology atStart) {
    if (atStart.cluster().format() > Formats.FIRST) {
      atStart
          .select(
              node ->
                  node.state() == NodeAvailability.DOWN
                      && node.member().lifecycle() != NodeLifecycle.REPLACED)
          .forEach(node -> add(node, "it is down"));
    } else if (!errors.isEmpty()) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          errors.entrySet().stream()
              .map(error -> error.getKey() + " (" + error.getValue() + ")")
              .collect(joining(", ", "it checked every node that is up but ", "")));
    }
    return errors.entrySet().stream()
        .map(error -> new NodeFailure(error.getKey(), error.getValue()))
        .toList();
  }
}
