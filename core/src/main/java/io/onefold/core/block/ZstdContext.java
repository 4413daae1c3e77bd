package io.onefold.core.block;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdDictCompress;
import com.github.luben.zstd.ZstdDictContentType;
import com.github.luben.zstd.ZstdDictDecompress;
import com.github.luben.zstd.ZstdException;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;

/**
 * Compresses and decompresses blocks with Zstandard. Not thread-safe. It works on direct buffers,
 * because a native call on heap arrays blocks the garbage collector, and allocations then fail
 * although there is room.
 */
final class ZstdContext implements AutoCloseable {
  private static final int WRITE_LEVEL = 1;

  /** For work off the write path. Higher levels take several times as long, and gain about 1%. */
  private static final int BACKGROUND_LEVEL = 8;

  private final ZstdCompressCtx compressor =
      new ZstdCompressCtx().setLevel(WRITE_LEVEL).setContentSize(false);
  private final ZstdDecompressCtx decompressor = new ZstdDecompressCtx();
  private final DirectBuffer input = new DirectBuffer();
  private final DirectBuffer output = new DirectBuffer();
  private final DirectBuffer dictionaryBytes = new DirectBuffer();

  /** Returns the block's zstd frame, which is valid until the next call. */
  ByteBuffer compress(Block block) {
    return compress(compressor, ByteBuffer.wrap(block.data(), block.offset(), block.length()));
  }

  /**
   * Takes more time for a shorter frame, which is valid until the next call. The dictionary may be
   * empty.
   */
  ByteBuffer compressHard(ByteBuffer bytes, byte[] dictionary) {
    try (ZstdCompressCtx hard =
        new ZstdCompressCtx().setLevel(BACKGROUND_LEVEL).setContentSize(false)) {
      if (dictionary.length == 0) {
        return compress(hard, bytes);
      }
      try (ZstdDictCompress loaded =
          new ZstdDictCompress(
              dictionaryBytes.holding(ByteBuffer.wrap(dictionary)),
              BACKGROUND_LEVEL,
              true,
              ZstdDictContentType.RAW_CONTENT)) {
        try {
          return compress(hard.loadDict(loaded), bytes);
        } finally {
          hard.reset(); // A dictionary cannot be closed while a context has it.
        }
      }
    }
  }

  /** Decompresses a frame. Refuses it as {@code DAMAGED} unless it holds {@code length} bytes. */
  ByteBuffer decompress(ByteBuffer frame, int length) {
    ByteBuffer from = input.holding(frame);
    ByteBuffer to = output.withRoom(length);
    try {
      if (decompressor.decompressDirectByteBuffer(to, 0, length, from, 0, from.limit()) == length) {
        return ByteBuffer.allocate(length).put(0, to, 0, length);
      }
    } catch (ZstdException e) {
      throw new Refusal(RefusalReason.DAMAGED, "a block does not decompress: " + e.getMessage(), e);
    }
    throw new Refusal(RefusalReason.DAMAGED, "a block is shorter than its header says");
  }

  ByteBuffer decompress(ByteBuffer frame, int length, byte[] dictionary) {
    if (dictionary.length == 0) {
      return decompress(frame, length);
    }
    try (ZstdDictDecompress loaded =
        new ZstdDictDecompress(
            dictionaryBytes.holding(ByteBuffer.wrap(dictionary)),
            true,
            ZstdDictContentType.RAW_CONTENT)) {
      try {
        decompressor.loadDict(loaded);
        return decompress(frame, length);
      } finally {
        decompressor.reset();
      }
    }
  }

  private ByteBuffer compress(ZstdCompressCtx with, ByteBuffer bytes) {
    ByteBuffer from = input.holding(bytes);
    ByteBuffer to = output.withRoom((int) Zstd.compressBound(from.limit()));
    return to.slice(0, with.compressDirectByteBuffer(to, 0, to.limit(), from, 0, from.limit()));
  }

  /** A direct buffer that grows to the next power of two as needed. */
  private static final class DirectBuffer {
    private static final int MIN_BYTES = 128 << 10;

    private ByteBuffer buffer = ByteBuffer.allocateDirect(MIN_BYTES);

    ByteBuffer withRoom(int bytes) {
      if (buffer.capacity() < bytes) {
        buffer = ByteBuffer.allocateDirect(2 * Integer.highestOneBit(bytes - 1));
      }
      return buffer.clear().limit(bytes);
    }

    ByteBuffer holding(ByteBuffer bytes) {
      return withRoom(bytes.remaining()).put(bytes).flip();
    }
  }

  @Override
  public void close() {
    compressor.close();
    decompressor.close();
  }
}
