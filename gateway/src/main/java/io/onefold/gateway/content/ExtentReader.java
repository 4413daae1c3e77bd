package io.onefold.gateway.content;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import io.onefold.core.block.BlockPacker;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.Topology;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads an extent from any replica that responds, and looks it up again if it has moved. A damaged
 * replica is repaired in the background. Thread-safe. Throws a {@link Refusal} if no copy can be
 * read.
 */
final class ExtentReader {
  private static final Logger LOG = LoggerFactory.getLogger(ExtentReader.class);

  /** The limit on concurrent read repairs. Further damage is left to the next read or scrub. */
  private static final int MAX_CONCURRENT_REPAIRS = 4;

  private final Catalog catalog;
  private final NodeClient nodes;
  private final NodeDirectory directory;
  private final BlockPacker packer;
  private final TransferPool transfers;
  private final RandomGenerator random;
  private final Semaphore repairSlots = new Semaphore(MAX_CONCURRENT_REPAIRS);

  ExtentReader(
      Catalog catalog,
      NodeClient nodes,
      NodeDirectory directory,
      BlockPacker packer,
      TransferPool transfers,
      RandomGenerator random) {
    this.catalog = catalog;
    this.nodes = nodes;
    this.directory = directory;
    this.packer = packer;
    this.transfers = transfers;
    this.random = random;
  }

  /** A page of extents, the first of which holds the byte {@code from}. */
  List<Extent> lookUp(ManifestId manifest, long from, long to) {
    List<Extent> page = catalog.query(new ManifestQuery.Extents(manifest, from, to));
    if (page.isEmpty() || page.get(0).offset() > from) {
      throw new Refusal(RefusalReason.MISSING, "the object was deleted while it was being read");
    }
    return page;
  }

  /**
   * Exactly the manifest's bytes {@code from} to {@code to}, which lie within the extent, in
   * pieces.
   */
  List<ByteBuffer> read(ManifestId manifest, Extent extent, long from, long to) {
    try {
      return readReplicas(extent, (int) (from - extent.offset()), (int) (to - extent.offset()));
    } catch (Refusal refusal) {
      List<ByteBuffer> pieces = new ArrayList<>();
      long at = from;
      while (at < to) {
        Extent current = lookUp(manifest, at, at + 1).get(0);
        if (current.equals(extent)) {
          throw refusal.reason() == RefusalReason.MISSING
              ? new Refusal(
                  RefusalReason.DAMAGED,
                  refusal.getMessage() + ", though the catalog says so; run a scrub")
              : refusal;
        }
        pieces.addAll(read(manifest, current, at, Math.min(to, current.end())));
        at = current.end();
      }
      return pieces;
    }
  }

  private List<ByteBuffer> readReplicas(Extent extent, int from, int to) {
    List<NodeId> damaged = new ArrayList<>();
    Refusal failure = null;
    for (NodeId node : inOrderToTry(extent)) {
      try {
        return readAt(node, extent, from, to, damaged);
      } catch (Refusal refusal) {
        if (refusal.reason() == RefusalReason.DAMAGED) {
          LOG.warn("{}", refusal.getMessage());
          damaged.add(node);
        }
        // An unavailable replica may come back, so prefer the error that makes the client retry.
        failure =
            failure == null || refusal.reason() == RefusalReason.UNAVAILABLE ? refusal : failure;
      }
    }
    if (damaged.size() == extent.replicas().size()) {
      return readOtherCopy(extent, from, to, damaged)
          .orElseThrow(
              () ->
                  new Refusal(
                      RefusalReason.DAMAGED,
                      "every copy of extent "
                          + extent.fingerprint()
                          + " is damaged; upload the data again, or run a scrub"));
    }
    throw requireNonNull(failure);
  }

  /** The last resort: another upload of the same data may have put the extent on another node. */
  private Optional<List<ByteBuffer>> readOtherCopy(
      Extent extent, int from, int to, List<NodeId> damaged) {
    for (NodeId node :
        directory.topology().select(other -> other.isUp() && !damaged.contains(other.id()))) {
      try {
        return Optional.of(readAt(node, extent, from, to, damaged));
      } catch (Refusal refusal) {
        LOG.debug("node {} has no intact copy of the extent", node, refusal);
      }
    }
    return Optional.empty();
  }

  /** Reads from one node, and asks the nodes in {@code damaged} to repair their blocks from it. */
  private List<ByteBuffer> readAt(
      NodeId node, Extent extent, int from, int to, List<NodeId> damaged) {
    DataRequest.Slice slice =
        nodes.call(node, new DataRequest.Read(extent.fingerprint(), from, to));
    List<PackedBlock> blocks = slice.blocks().split();
    List<ByteBuffer> pieces = new ArrayList<>(blocks.size());
    int at = slice.offset();
    for (PackedBlock block : blocks) {
      int start = Math.max(from - at, 0);
      int end = Math.min(to - at, block.length());
      if (start < end) {
        pieces.add(packer.unpack(block).slice(start, end - start));
      }
      at += block.length();
    }
    if (slice.offset() > from || at < to) {
      throw new Refusal(
          RefusalReason.DAMAGED, "node " + node + " holds less than the catalog says");
    }
    damaged.forEach(bad -> repairInBackground(bad, blocks, node));
    return pieces;
  }

  /** Nodes that are up come first, and share the reads. */
  private List<NodeId> inOrderToTry(Extent extent) {
    List<NodeId> order = new ArrayList<>(extent.nodes());
    if (order.size() > 1) {
      Topology topology = directory.topology();
      Collections.rotate(order, random.nextInt(order.size()));
      order.sort(comparing(node -> !topology.isUp(node)));
    }
    return order;
  }

  private void repairInBackground(NodeId node, List<PackedBlock> blocks, NodeId source) {
    if (repairSlots.tryAcquire()) {
      List<Fingerprint> fingerprints =
          blocks.stream().map(PackedBlock::fingerprint).distinct().toList();
      transfers.execute(
          () -> {
            try {
              nodes.call(node, new DataRequest.RepairBlocks(fingerprints, List.of(source)));
            } catch (Refusal e) {
              LOG.warn("node {} failed to repair its damaged blocks: {}", node, e.getMessage());
            } finally {
              repairSlots.release();
            }
          });
    }
  }
}
