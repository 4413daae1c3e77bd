package io.onefold.core.block;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Packed blocks, one after another. */
public record PackedBlocks(byte[] bytes) {
  public static PackedBlocks of(Collection<PackedBlock> blocks) {
    ByteBuffer all = ByteBuffer.allocate(blocks.stream().mapToInt(PackedBlock::size).sum());
    blocks.forEach(block -> all.put(block.bytes()));
    return new PackedBlocks(all.array());
  }

  /** Whether the checksums are valid and the headers have exactly these fingerprints, in order. */
  public boolean areIntact(List<Fingerprint> expected) {
    int at = 0;
    for (Fingerprint fingerprint : expected) {
      Optional<PackedBlock> block = PackedBlock.at(bytes, at);
      if (block.isEmpty() || !block.get().isIntact(fingerprint)) {
        return false;
      }
      at += block.get().size();
    }
    return at == bytes.length;
  }

  /** The blocks, their checksums not yet checked. */
  public List<PackedBlock> split() {
    List<PackedBlock> blocks = new ArrayList<>();
    int at = 0;
    while (at < bytes.length) {
      PackedBlock block =
          PackedBlock.at(bytes, at)
              .orElseThrow(() -> new Refusal(RefusalReason.DAMAGED, "a block has a broken header"));
      blocks.add(block);
      at += block.size();
    }
    return blocks;
  }
}
