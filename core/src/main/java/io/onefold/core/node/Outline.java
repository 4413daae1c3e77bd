package io.onefold.core.node;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.MessageId;
import java.util.ArrayList;
import java.util.List;

/** A copy of an extent as the planner needs it: about ten bytes for each block. */
@MessageId(86300)
public record Outline(Fingerprint extent, long references, byte[] packed) {
  /** A block, and how many of the node's extents use it. */
  public record Stroke(long prefix, int length, long uses) {}

  public static Outline of(Fingerprint extent, long references, List<Stroke> blocks) {
    ByteWriter out = new ByteWriter();
    for (Stroke block : blocks) {
      out.fixed(block.prefix(), Fingerprint.PREFIX_BYTES);
      out.varint(block.length());
      out.varint(block.uses());
    }
    return new Outline(extent, references, out.toBytes());
  }

  public List<Stroke> blocks() {
    List<Stroke> blocks = new ArrayList<>();
    for (ByteReader in = new ByteReader(packed); in.remaining() > 0; ) {
      blocks.add(new Stroke(in.fixed(Fingerprint.PREFIX_BYTES), (int) in.varint(), in.varint()));
    }
    return blocks;
  }
}
