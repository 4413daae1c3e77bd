package io.onefold.node.recode;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Collects deliveries, and sends each node its own in one request. Blocks that a node probably has
 * are left out, and sent only if it turns out to lack some. Not thread-safe. A node that fails is
 * not asked again.
 */
final class DeliveryBatch {
  /**
   * A delivery for the spec with that number, with all its blocks and with those that are probably
   * new.
   */
  private record Pending(
      int number,
      DataRequest.Delivery delivery,
      List<PackedBlock> all,
      List<PackedBlock> unknown) {}

  private static final Logger LOG = LoggerFactory.getLogger(DeliveryBatch.class);

  private final NodeClient nodes;
  private final boolean deduplicating;
  private final Map<NodeId, List<Pending>> pending = new LinkedHashMap<>();
  private final Set<NodeId> failedNodes = new HashSet<>();
  private long bytesSent;

  DeliveryBatch(NodeClient nodes, boolean deduplicating) {
    this.nodes = nodes;
    this.deduplicating = deduplicating;
  }

  /** {@code known} has the places in {@code blocks} of those that the node probably has. */
  void add(
      NodeId node,
      int number,
      DataRequest.Delivery delivery,
      List<PackedBlock> blocks,
      Set<Integer> known) {
    if (!delivery.references().isEmpty()) {
      List<PackedBlock> unknown =
          IntStream.range(0, blocks.size())
              .filter(i -> !known.contains(i))
              .mapToObj(blocks::get)
              .toList();
      pending
          .computeIfAbsent(node, key -> new ArrayList<>())
          .add(new Pending(number, delivery, blocks, unknown));
    }
  }

  /** The bytes of the blocks that wait to be sent. */
  long bytes() {
    return pending.values().stream()
        .flatMap(List::stream)
        .flatMap(each -> each.all().stream())
        .mapToLong(PackedBlock::size)
        .sum();
  }

  long bytesSent() {
    return bytesSent;
  }

  /** Sends everything, and returns the numbers of the specs with a delivery that was not taken. */
  Set<Integer> send() {
    Set<Integer> failed = new HashSet<>();
    pending.forEach(
        (node, deliveries) -> {
          List<Pending> refused = send(node, deliveries, Pending::unknown);
          send(node, refused, Pending::all).forEach(each -> failed.add(each.number()));
        });
    pending.clear();
    return failed;
  }

  /** Returns those that were not taken. */
  private List<Pending> send(
      NodeId node, List<Pending> deliveries, Function<Pending, List<PackedBlock>> blocksOf) {
    if (deliveries.isEmpty() || failedNodes.contains(node)) {
      return deliveries;
    }
    Map<Fingerprint, PackedBlock> distinct = new LinkedHashMap<>();
    deliveries.forEach(
        each ->
            blocksOf
                .apply(each)
                .forEach(block -> distinct.putIfAbsent(block.fingerprint(), block)));
    PackedBlocks blocks = PackedBlocks.of(distinct.values());
    try {
      List<Boolean> taken =
          nodes.call(
              node,
              new DataRequest.Deliver(
                  deliveries.stream().map(Pending::delivery).toList(), blocks, deduplicating));
      bytesSent += blocks.bytes().length;
      return IntStream.range(0, deliveries.size())
          .filter(i -> !taken.get(i))
          .mapToObj(deliveries::get)
          .toList();
    } catch (Refusal refusal) {
      LOG.info("node {} took no fragments or replicas: {}", node, refusal.getMessage());
      failedNodes.add(node);
      return deliveries;
    }
  }
}
