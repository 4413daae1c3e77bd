package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A copy of an extent as the planner needs it: about ten bytes for each block. */
@MessageId(86300)
public record ExtentOutline(
    Fingerprint extent,
    long references,
    byte[] packed,
    @Since(2) Optional<FragmentIdentity> fragment) {
  /** A block, and how many of the node's extents use it. */
  public record BlockSummary(long prefix, int length, long uses) {}

  public static ExtentOutline of(Fingerprint extent, long references, List<BlockSummary> blocks) {
    ByteWriter out = new ByteWriter();
    for (BlockSummary block : blocks) {
      out.fixed(block.prefix(), Fingerprint.PREFIX_BYTES);
      out.varint(block.length());
      out.varint(block.uses());
    }
    return new ExtentOutline(extent, references, out.toBytes(), Optional.empty());
  }

  /** This outline as that of a whole sealed extent, of which it describes a fragment. */
  public ExtentOutline asOutlineOf(FragmentIdentity of) {
    return new ExtentOutline(of.extent(), references, packed, Optional.of(of));
  }

  public List<BlockSummary> blocks() {
    List<BlockSummary> blocks = new ArrayList<>();
    for (ByteReader in = new ByteReader(packed); in.remaining() > 0; ) {
      blocks.add(
          new BlockSummary(in.fixed(Fingerprint.PREFIX_BYTES), (int) in.varint(), in.varint()));
    }
    return blocks;
  }
}
