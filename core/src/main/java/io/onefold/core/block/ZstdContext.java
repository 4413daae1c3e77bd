package io.onefold.core.block;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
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
  private static final int LEVEL = 1;
  private static final int BUFFER_BYTES = PackedBlock.MAX_LENGTH + PackedBlock.MAX_LENGTH / 64;

  private final ZstdCompressCtx compressor =
      new ZstdCompressCtx().setLevel(LEVEL).setContentSize(false);
  private final ZstdDecompressCtx decompressor = new ZstdDecompressCtx();
  private final ByteBuffer input = ByteBuffer.allocateDirect(BUFFER_BYTES);
  private final ByteBuffer output = ByteBuffer.allocateDirect(BUFFER_BYTES);

  /** Returns the block's zstd frame, which is valid until the next call. */
  ByteBuffer compress(Block block) {
    input.clear().put(block.data(), block.offset(), block.length());
    int size =
        compressor.compressDirectByteBuffer(output, 0, BUFFER_BYTES, input, 0, block.length());
    return output.slice(0, size);
  }

  /** Decompresses a frame. Refuses it as {@code DAMAGED} unless it holds {@code length} bytes. */
  ByteBuffer decompress(ByteBuffer frame, int length) {
    int size = frame.remaining();
    input.clear().put(frame);
    try {
      if (decompressor.decompressDirectByteBuffer(output, 0, length, input, 0, size) == length) {
        return ByteBuffer.allocate(length).put(0, output, 0, length);
      }
    } catch (ZstdException e) {
      throw new Refusal(RefusalReason.DAMAGED, "a block does not decompress: " + e.getMessage(), e);
    }
    throw new Refusal(RefusalReason.DAMAGED, "a block is shorter than its header says");
  }

  @Override
  public void close() {
    compressor.close();
    decompressor.close();
  }
}
