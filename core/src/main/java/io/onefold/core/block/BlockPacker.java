package io.onefold.core.block;

import io.onefold.core.rpc.Refusal;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import java.util.function.Function;

/** Packs blocks and unpacks them. Any number of threads may call; a few work at once. */
public final class BlockPacker implements AutoCloseable {
  /** Compression must save one byte in this many to be worth undoing at each read. */
  private static final int LEAST_SAVING = 32;

  /** After a block that did not shrink, this many may go untried if they look like noise. */
  private static final int UNTRIED = 15;

  private static final int SAMPLES = 256;

  /** Noise shows about 162 different bytes in the sample, and text under 100. */
  private static final int NOISE = 140;

  private final Semaphore turns = new Semaphore(2 * Runtime.getRuntime().availableProcessors());
  private final Deque<ZstdContext> idle = new ConcurrentLinkedDeque<>();

  public PackedBlocks pack(List<Block> blocks, Compression compression, DedupScope scope) {
    int most = blocks.stream().mapToInt(block -> PackedBlock.HEADER_BYTES + block.length()).sum();
    ByteBuffer packed = ByteBuffer.allocate(most);
    return withContext(
        zstd -> {
          int untried = 0;
          for (Block block : blocks) {
            ByteBuffer payload = ByteBuffer.wrap(block.data(), block.offset(), block.length());
            if (untried > 0 && looksLikeNoise(block)) {
              untried--;
            } else if (compression == Compression.ZSTD) {
              ByteBuffer frame = zstd.compress(block);
              boolean pays = frame.remaining() < block.length() - block.length() / LEAST_SAVING;
              payload = pays ? frame : payload;
              untried = pays ? 0 : UNTRIED;
            }
            PackedBlock.write(packed, block, scope, payload);
          }
          return new PackedBlocks(
              packed.hasRemaining()
                  ? Arrays.copyOf(packed.array(), packed.position())
                  : packed.array());
        });
  }

  /** The bytes of an intact block, in a buffer with an array. A plain block's are not copied. */
  public ByteBuffer unpack(PackedBlock block) {
    return block.isCompressed()
        ? withContext(zstd -> zstd.decompress(block.payload(), block.length()))
        : block.payload();
  }

  /** Whether this is that block, by its checksum and then by the hash of its bytes. */
  public boolean isAuthentic(PackedBlock block, Fingerprint expected) {
    if (!block.isIntact(expected)) {
      return false;
    }
    try {
      ByteBuffer bytes = unpack(block);
      return block.scope().equals(DedupScope.NONE)
          || block
              .scope()
              .fingerprint(bytes.array(), bytes.arrayOffset(), block.length())
              .equals(expected);
    } catch (Refusal damaged) {
      return false;
    }
  }

  private static boolean looksLikeNoise(Block block) {
    long[] seen = new long[256 / Long.SIZE];
    int stride = Math.max(1, block.length() / SAMPLES - 1);
    for (int i = 0; i < SAMPLES && i * stride < block.length(); i++) {
      int value = block.data()[block.offset() + i * stride] & 0xFF;
      seen[value / Long.SIZE] |= 1L << (value % Long.SIZE);
    }
    return BitSet.valueOf(seen).cardinality() > NOISE;
  }

  private <T> T withContext(Function<ZstdContext, T> work) {
    turns.acquireUninterruptibly();
    try {
      ZstdContext zstd = Objects.requireNonNullElseGet(idle.pollFirst(), ZstdContext::new);
      try {
        return work.apply(zstd);
      } finally {
        idle.addFirst(zstd);
      }
    } finally {
      turns.release();
    }
  }

  @Override
  public void close() {
    for (ZstdContext zstd = idle.poll(); zstd != null; zstd = idle.poll()) {
      zstd.close();
    }
  }
}
