package io.onefold.gateway.content;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;

import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.erasure.BlockCoder;
import io.onefold.core.erasure.StripeReader;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.patch.PatchCodec;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads an extent from any replica that responds, or from its fragments, and looks it up again if
 * it has moved. A damaged replica or fragment is repaired in the background. Thread-safe. Throws a
 * {@link Refusal} if no copy can be read.
 */
final class ExtentReader {
  private static final Logger LOG = LoggerFactory.getLogger(ExtentReader.class);

  /** The limit on concurrent read repairs. Further damage is left to the next read or scrub. */
  private static final int MAX_CONCURRENT_REPAIRS = 4;

  private final Catalog catalog;
  private final NodeClient nodes;
  private final TopologyProvider directory;
  private final StoredBlockCodec packer;
  private final TransferResources transfers;
  private final RandomGenerator random;
  private final StripeReader stripes;
  private final Semaphore repairSlots;

  ExtentReader(
      Catalog catalog,
      NodeClient nodes,
      TopologyProvider directory,
      StoredBlockCodec packer,
      TransferResources transfers,
      RandomGenerator random) {
    this.catalog = catalog;
    this.nodes = nodes;
    this.directory = directory;
    this.packer = packer;
    this.transfers = transfers;
    this.random = random;
    this.stripes =
        new StripeReader(
            nodes, node -> directory.topology().isUp(node), packer, transfers::execute);
    this.repairSlots = new Semaphore(MAX_CONCURRENT_REPAIRS);
  }

  /** A reader that shares this one's limit on repairs, and unpacks with other keys. */
  ExtentReader(ExtentReader shared, StoredBlockCodec packer) {
    this.catalog = shared.catalog;
    this.nodes = shared.nodes;
    this.directory = shared.directory;
    this.packer = packer;
    this.transfers = shared.transfers;
    this.random = shared.random;
    this.stripes = shared.stripes;
    this.repairSlots = shared.repairSlots;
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
      int start = (int) (from - extent.offset());
      int end = (int) (to - extent.offset());
      return extent.patch().isPresent()
          ? List.of(
              ByteBuffer.wrap(
                      new PatchReader(catalog, new PatchCodec(packer), this)
                          .rebuild(extent, extent.patch().get()))
                  .slice(start, end - start))
          : readStored(extent, start, end);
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

  /** Part of what the entry's nodes store: for a patch, of the patch's own bytes. */
  List<ByteBuffer> readStored(Extent extent, int from, int to) {
    return extent.stripe().isPresent()
        ? readSealed(extent, from, to)
        : readReplicas(extent, from, to);
  }

  private List<ByteBuffer> readSealed(Extent extent, int from, int to) {
    StripeReader.Blocks read = stripes.read(extent.source(), from, to);
    List<ByteBuffer> pieces = unpack(read.offset(), read.blocks(), from, to);
    for (int index : read.damaged()) {
      NodeId node = extent.replicas().get(index).node();
      LOG.warn("node {} has a damaged fragment of extent {}", node, extent.fingerprint());
      repairInBackground(
          node,
          () -> {
            List<PackedBlock> fragments =
                new BlockCoder(extent.layout().code()).cut(read.blocks()).get(index);
            return new DataRequest.Deliver(List.of(), PackedBlocks.of(fragments), false);
          });
    }
    return pieces;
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
    List<ByteBuffer> pieces = unpack(slice.offset(), blocks, from, to);
    for (NodeId bad : damaged) {
      repairInBackground(
          bad,
          () ->
              new DataRequest.RepairBlocks(
                  blocks.stream().map(PackedBlock::fingerprint).distinct().toList(),
                  List.of(node)));
    }
    return pieces;
  }

  /** The extent's bytes {@code from} to {@code to}, out of blocks that start at {@code offset}. */
  private List<ByteBuffer> unpack(int offset, List<PackedBlock> blocks, int from, int to) {
    List<ByteBuffer> pieces = new ArrayList<>(blocks.size());
    int at = offset;
    for (PackedBlock block : blocks) {
      int start = Math.max(from - at, 0);
      int end = Math.min(to - at, block.length());
      if (start < end) {
        pieces.add(packer.unpack(block).slice(start, end - start));
      }
      at += block.length();
    }
    if (offset > from || at < to) {
      throw new Refusal(
          RefusalReason.DAMAGED, "a node holds less of an extent than the catalog says");
    }
    return pieces;
  }

  /** Nodes that are up come first, and among them the cheapest. Equals share the reads. */
  private List<NodeId> inOrderToTry(Extent extent) {
    List<NodeId> order = new ArrayList<>(extent.nodes());
    if (order.size() > 1) {
      Topology topology = directory.topology();
      Collections.rotate(order, random.nextInt(order.size()));
      order.sort(comparing((NodeId node) -> !topology.isUp(node)).thenComparing(nodes::readCost));
    }
    return order;
  }

  private void repairInBackground(NodeId node, Supplier<DataRequest<?>> repair) {
    if (repairSlots.tryAcquire()) {
      transfers.execute(
          () -> {
            try {
              nodes.call(node, repair.get());
            } catch (Refusal e) {
              LOG.warn("node {} failed to repair its damaged blocks: {}", node, e.getMessage());
            } finally {
              repairSlots.release();
            }
          });
    }
  }
}
