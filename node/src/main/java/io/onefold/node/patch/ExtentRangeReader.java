package io.onefold.node.patch;

import static java.util.Comparator.comparing;

import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.erasure.StripeReader;
import io.onefold.core.manifest.ExtentRange;
import io.onefold.core.manifest.ExtentSource;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.patch.UnpackedExtent;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;

/**
 * Reads ranges of replicated or sealed extents, this node's own included, through requests. Blocks
 * are checked by their checksums only. Thread-safe. Throws a {@link Refusal} if no copy can be
 * read.
 */
record ExtentRangeReader(NodeId self, NodeClient nodes, StoredBlockCodec packer) {
  /** The blocks of a range that begins and ends with a block. */
  List<PackedBlock> blocks(ExtentRange range) {
    StripeReader.Blocks read = overlapping(range);
    if (read.offset() != range.offset()
        || read.blocks().stream().mapToInt(PackedBlock::length).sum() != range.length()) {
      throw wrongLength(range);
    }
    return read.blocks();
  }

  /** Appends the bytes of any range. */
  void readInto(ByteBuffer to, ExtentRange range) {
    StripeReader.Blocks read = overlapping(range);
    byte[] bytes =
        read.blocks().isEmpty()
            ? new byte[0]
            : UnpackedExtent.unpack(read.blocks(), packer).bytes();
    int skipped = range.offset() - read.offset();
    if (skipped < 0 || skipped + range.length() > bytes.length) {
      throw wrongLength(range);
    }
    to.put(bytes, skipped, range.length());
  }

  private StripeReader.Blocks overlapping(ExtentRange range) {
    ExtentSource source = range.source();
    int end = range.offset() + range.length();
    if (source.stripe().isPresent()) {
      return new StripeReader(nodes, node -> true, packer, Runnable::run)
          .read(source, range.offset(), end);
    }
    Refusal failure = wrongLength(range);
    for (NodeId node :
        source.nodes().stream().sorted(comparing(holder -> !holder.equals(self))).toList()) {
      try {
        DataRequest.Slice slice =
            nodes.call(node, new DataRequest.Read(source.extent(), range.offset(), end));
        return new StripeReader.Blocks(slice.offset(), slice.blocks().split(), Set.of());
      } catch (Refusal refusal) {
        failure = refusal;
      }
    }
    throw failure;
  }

  private static Refusal wrongLength(ExtentRange range) {
    return new Refusal(
        RefusalReason.DAMAGED,
        "the blocks of extent " + range.source().extent() + " are not as long as the catalog says");
  }
}
