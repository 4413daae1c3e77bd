package io.onefold.core.patch;

import io.onefold.core.block.PatchDescriptor;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.codec.ByteReader;
import io.onefold.core.codec.ByteWriter;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.manifest.Extent;
import io.onefold.core.patch.CopyFinder.Copy;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * Encodes a target as copies from a source and compressed literals, and decodes that.
 * docs/format.md describes the bytes. Thread-safe. A patch that does not decode is refused as
 * {@code DAMAGED}.
 */
public final class PatchCodec {
  /** No patch's block lengths and copies take more, before compression. */
  private static final int MAX_SCRIPT_BYTES = Extent.MAX_BYTES;

  private final StoredBlockCodec packer;

  public PatchCodec(StoredBlockCodec packer) {
    this.packer = packer;
  }

  /**
   * With {@code withDictionary}, the literals are compressed with the source as their dictionary.
   */
  byte[] encode(UnpackedExtent target, byte[] source, List<Copy> copies, boolean withDictionary) {
    byte[] bytes = target.bytes();
    ByteWriter script = new ByteWriter();
    script.varint(target.blockLengths().size());
    target.blockLengths().forEach(script::varint);
    script.varint(copies.size());
    ByteBuffer literals =
        ByteBuffer.allocate(bytes.length - copies.stream().mapToInt(Copy::length).sum());
    int reached = 0;
    int distance = 0;
    for (Copy copy : copies) {
      int change = copy.source() - copy.target() - distance;
      script.varint(copy.target() - reached);
      script.varint(copy.length());
      script.varint((change << 1) ^ (change >> (Integer.SIZE - 1)));
      literals.put(bytes, reached, copy.target() - reached);
      reached = copy.targetEnd();
      distance += change;
    }
    literals.put(bytes, reached, bytes.length - reached);

    ByteWriter patch = new ByteWriter();
    patch.octet(withDictionary ? 1 : 0);
    patch.fixed(checksum(bytes), Integer.BYTES);
    writeCompressed(patch, script.toBytes(), new byte[0]);
    writeCompressed(patch, literals.array(), withDictionary ? source : new byte[0]);
    return patch.toBytes();
  }

  /**
   * Rebuilds the original. {@code source} is the bytes of the patch's base ranges, one after
   * another.
   */
  public UnpackedExtent decode(PatchDescriptor patch, byte[] encoded, byte[] source) {
    try {
      ByteReader in = new ByteReader(encoded);
      boolean withDictionary = in.below(2) == 1;
      long checksum = in.fixed(Integer.BYTES);
      ByteReader script = new ByteReader(readCompressed(in, MAX_SCRIPT_BYTES, new byte[0]));
      byte[] literals = readCompressed(in, patch.length(), withDictionary ? source : new byte[0]);
      List<Integer> blockLengths = new ArrayList<>();
      for (int left = script.count(); left > 0; left--) {
        blockLengths.add(script.below(patch.length() + 1));
      }
      byte[] bytes = run(script, literals, source, patch.length());
      if (checksum(bytes) != checksum
          || blockLengths.stream().mapToLong(length -> length).sum() != bytes.length) {
        throw new MalformedException("the result fails its checksum");
      }
      return new UnpackedExtent(bytes, blockLengths, packer.hasher(patch.scope()));
    } catch (MalformedException e) {
      throw new Refusal(
          RefusalReason.DAMAGED,
          "the patch for extent " + patch.original() + " does not apply: " + e.getMessage(),
          e);
    }
  }

  private static byte[] run(ByteReader script, byte[] literals, byte[] source, int length) {
    byte[] bytes = new byte[length];
    int reached = 0;
    int literal = 0;
    int distance = 0;
    for (int left = script.count(); left > 0; left--) {
      int inserted = script.below(Math.min(literals.length - literal, length - reached) + 1);
      System.arraycopy(literals, literal, bytes, reached, inserted);
      literal += inserted;
      reached += inserted;
      int copied = script.below(length - reached + 1);
      int change = script.below(Integer.MAX_VALUE);
      distance += (change >>> 1) ^ -(change & 1);
      if (reached + distance < 0 || reached + distance > source.length - copied) {
        throw new MalformedException("a copy lies outside the bases");
      }
      System.arraycopy(source, reached + distance, bytes, reached, copied);
      reached += copied;
    }
    if (literals.length - literal != length - reached) {
      throw new MalformedException("the result has another length");
    }
    System.arraycopy(literals, literal, bytes, reached, length - reached);
    return bytes;
  }

  private void writeCompressed(ByteWriter out, byte[] bytes, byte[] dictionary) {
    out.varint(bytes.length);
    out.sized(packer.compress(bytes, dictionary));
  }

  private byte[] readCompressed(ByteReader in, int maxLength, byte[] dictionary) {
    int length = in.below(maxLength + 1);
    return packer.decompress(in.sized(), length, dictionary);
  }

  private static long checksum(byte[] bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return crc.getValue();
  }
}
