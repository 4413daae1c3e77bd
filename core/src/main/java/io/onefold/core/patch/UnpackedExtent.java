package io.onefold.core.patch;

import io.onefold.core.block.Block;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.ScopeHasher;
import io.onefold.core.block.StoredBlockCodec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** An extent's bytes as the user wrote them, and where its blocks end. Nobody changes the array. */
public record UnpackedExtent(byte[] bytes, List<Integer> blockLengths, ScopeHasher hasher) {
  /**
   * Unpacks intact blocks of one scope. Throws a {@code DAMAGED} refusal if one does not
   * decompress.
   */
  public static UnpackedExtent unpack(List<PackedBlock> blocks, StoredBlockCodec packer) {
    ByteBuffer bytes = ByteBuffer.allocate(blocks.stream().mapToInt(PackedBlock::length).sum());
    blocks.forEach(block -> bytes.put(packer.unpack(block)));
    return new UnpackedExtent(
        bytes.array(),
        blocks.stream().map(PackedBlock::length).toList(),
        packer.hasher(blocks.get(0).scope()));
  }

  public DedupScope scope() {
    return hasher.scope();
  }

  /** Hashes the blocks anew. */
  public List<Block> blocks() {
    List<Block> blocks = new ArrayList<>();
    int at = 0;
    for (int length : blockLengths) {
      blocks.add(new Block(hasher.fingerprint(bytes, at, length), bytes, at, length));
      at += length;
    }
    return blocks;
  }

  /** The extent's fingerprint, computed from its bytes. */
  public Fingerprint fingerprint() {
    return Fingerprint.ofExtent(blocks().stream().map(Block::fingerprint).toList());
  }
}
