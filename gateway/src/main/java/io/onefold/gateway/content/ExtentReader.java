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

/** Reads from whichever replica can answer, and follows an extent that has moved. */
final class ExtentReader {
  private static final Logger LOG = LoggerFactory.getLogger(ExtentReader.class);

  /** Damage that reads meet beyond this many mendings at once is left to the next read or scrub. */
  private static final int MENDINGS = 4;

  private final Catalog catalog;
  private final NodeClient nodes;
  private final NodeDirectory directory;
  private final BlockPacker packer;
  private final TransferPool workers;
  private final RandomGenerator random;
  private final Semaphore mendings = new Semaphore(MENDINGS);

  ExtentReader(
      Catalog catalog,
      NodeClient nodes,
      NodeDirectory directory,
      BlockPacker packer,
      TransferPool workers,
      RandomGenerator random) {
    this.catalog = catalog;
    this.nodes = nodes;
    this.directory = directory;
    this.packer = packer;
    this.workers = workers;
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
        Extent now = lookUp(manifest, at, at + 1).get(0);
        if (now.equals(extent)) {
          throw refusal.reason() == RefusalReason.MISSING
              ? new Refusal(
                  RefusalReason.DAMAGED,
                  refusal.getMessage() + ", though the catalog says so; run a scrub")
              : refusal;
        }
        pieces.addAll(read(manifest, now, at, Math.min(to, now.end())));
        at = now.end();
      }
      return pieces;
    }
  }

  private List<ByteBuffer> readReplicas(Extent extent, int from, int to) {
    List<NodeId> damaged = new ArrayList<>();
    Refusal worst = null;
    for (NodeId node : inOrderToTry(extent)) {
      try {
        return readAt(node, extent, from, to, damaged);
      } catch (Refusal refusal) {
        if (refusal.reason() == RefusalReason.DAMAGED) {
          LOG.warn("{}", refusal.getMessage());
          damaged.add(node);
        }
        // A replica that is only away may yet answer, so the client is told to try again.
        worst = worst == null || refusal.reason() == RefusalReason.UNAVAILABLE ? refusal : worst;
      }
    }
    if (damaged.size() == extent.replicas().size()) {
      return readTwin(extent, from, to, damaged)
          .orElseThrow(
              () ->
                  new Refusal(
                      RefusalReason.DAMAGED,
                      "every copy of extent "
                          + extent.fingerprint()
                          + " is damaged; upload the data again, or run a scrub"));
    }
    throw requireNonNull(worst);
  }

  /** The last resort: another upload of the same data may have put the extent on another node. */
  private Optional<List<ByteBuffer>> readTwin(
      Extent extent, int from, int to, List<NodeId> damaged) {
    for (NodeId node :
        directory.topology().select(other -> other.isUp() && !damaged.contains(other.id()))) {
      try {
        return Optional.of(readAt(node, extent, from, to, damaged));
      } catch (Refusal refusal) {
        LOG.debug("node {} has no sound twin", node, refusal);
      }
    }
    return Optional.empty();
  }

  /** Reads from one node, and has the damaged ones mend their blocks from there. */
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
    damaged.forEach(bad -> mend(bad, blocks, node));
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

  private void mend(NodeId node, List<PackedBlock> blocks, NodeId source) {
    if (mendings.tryAcquire()) {
      List<Fingerprint> names = blocks.stream().map(PackedBlock::fingerprint).distinct().toList();
      workers.detach(
          () -> {
            try {
              nodes.call(node, new DataRequest.RepairBlocks(names, List.of(source)));
            } catch (Refusal e) {
              LOG.warn("cannot have node {} mend its blocks: {}", node, e.getMessage());
            } finally {
              mendings.release();
            }
          });
    }
  }
}
