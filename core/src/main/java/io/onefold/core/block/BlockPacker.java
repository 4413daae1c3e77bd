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

/**
 * Compresses and checksums blocks into {@link PackedBlock}s, and unpacks them. Thread-safe; at most
 * two calls for each processor use zstd at once, and others wait. A block that does not decompress
 * is refused as {@code DAMAGED}.
 */
public final class BlockPacker implements AutoCloseable {
  /** Compression must save one byte in this many to be worth decompressing on each read. */
  private static final int MIN_SAVING_DIVISOR = 32;

  /** After a block that did not shrink, this many may skip compression if they look random. */
  private static final int MAX_SKIPPED_BLOCKS = 15;

  private static final int SAMPLES = 256;

  /** Random data has about 162 distinct bytes in the sample, and text under 100. */
  private static final int RANDOM_DISTINCT_BYTES = 140;

  private final Semaphore permits = new Semaphore(2 * Runtime.getRuntime().availableProcessors());
  private final Deque<ZstdContext> idle = new ConcurrentLinkedDeque<>();

  public PackedBlocks pack(List<Block> blocks, Compression compression, DedupScope scope) {
    int maxBytes =
        blocks.stream().mapToInt(block -> PackedBlock.HEADER_BYTES + block.length()).sum();
    ByteBuffer packed = ByteBuffer.allocate(maxBytes);
    return withContext(
        zstd -> {
          int skipsLeft = 0;
          for (Block block : blocks) {
            ByteBuffer payload = ByteBuffer.wrap(block.data(), block.offset(), block.length());
            if (skipsLeft > 0 && looksRandom(block)) {
              skipsLeft--;
            } else if (compression == Compression.ZSTD) {
              ByteBuffer frame = zstd.compress(block);
              boolean savesEnough =
                  frame.remaining() < block.length() - block.length() / MIN_SAVING_DIVISOR;
              payload = savesEnough ? frame : payload;
              skipsLeft = savesEnough ? 0 : MAX_SKIPPED_BLOCKS;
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

  /**
   * Whether the block matches {@code expected}, by its checksum and then by the hash of its bytes.
   */
  public boolean isAuthentic(PackedBlock block, Fingerprint expected) {
    if (!block.isIntact(expected)) {
      return false;
    } else if (block.isFragment()) {
      return FragmentFingerprints.matches(expected, block.payload());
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

  /**
   * Compresses a block harder, and checks that the result unpacks to the same bytes. It is never
   * larger, and needs format 2. Returns the block itself if it is damaged, or not lightly
   * compressed.
   */
  public PackedBlock recompress(PackedBlock block) {
    if (!block.isIntact() || !block.isLightlyCompressed()) {
      return block;
    }
    try {
      ByteBuffer bytes = unpack(block);
      byte[] frame = compress(bytes.array(), new byte[0]);
      PackedBlock settled =
          PackedBlock.settled(
              new Block(block.fingerprint(), bytes.array(), 0, block.length()),
              block.scope(),
              frame.length < block.payload().remaining()
                  ? ByteBuffer.wrap(frame)
                  : block.payload());
      return unpack(settled).equals(bytes) ? settled : block;
    } catch (Refusal damaged) {
      return block;
    }
  }

  /** Compresses bytes harder than {@link #pack} does. The dictionary may be empty. */
  public byte[] compress(byte[] bytes, byte[] dictionary) {
    return withContext(
        zstd -> {
          ByteBuffer frame = zstd.compressHard(ByteBuffer.wrap(bytes), dictionary);
          return ByteBuffer.allocate(frame.remaining()).put(frame).array();
        });
  }

  /** Undoes {@link #compress}, which was given {@code length} bytes and the same dictionary. */
  public byte[] decompress(byte[] frame, int length, byte[] dictionary) {
    return withContext(zstd -> zstd.decompress(ByteBuffer.wrap(frame), length, dictionary).array());
  }

  private static boolean looksRandom(Block block) {
    long[] seen = new long[256 / Long.SIZE];
    int stride = Math.max(1, block.length() / SAMPLES - 1);
    for (int i = 0; i < SAMPLES && i * stride < block.length(); i++) {
      int value = block.data()[block.offset() + i * stride] & 0xFF;
      seen[value / Long.SIZE] |= 1L << (value % Long.SIZE);
    }
    return BitSet.valueOf(seen).cardinality() > RANDOM_DISTINCT_BYTES;
  }

  private <T> T withContext(Function<ZstdContext, T> work) {
    permits.acquireUninterruptibly();
    try {
      ZstdContext zstd = Objects.requireNonNullElseGet(idle.pollFirst(), ZstdContext::new);
      try {
        return work.apply(zstd);
      } finally {
        idle.addFirst(zstd);
      }
    } finally {
      permits.release();
    }
  }

  @Override
  public void close() {
    for (ZstdContext zstd = idle.poll(); zstd != null; zstd = idle.poll()) {
      zstd.close();
    }
  }
}
