package io.onefold.core.block;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.nio.ByteBuffer;

/**
 * Zstandard for one thread at a time. It works on direct buffers, because a native call on heap
 * arrays holds off the garbage collector, and allocations then fail although there is room.
 */
final class ZstdContext implements AutoCloseable {
  private static final int LEVEL = 1;
  private static final int BUFFER_BYTES = PackedBlock.LONGEST + PackedBlock.LONGEST / 64;

  private final ZstdCompressCtx compressor =
      new ZstdCompressCtx().setLevel(LEVEL).setContentSize(false);
  private final ZstdDecompressCtx decompressor = new ZstdDecompressCtx();
  private final ByteBuffer input = ByteBuffer.allocateDirect(BUFFER_BYTES);
  private final ByteBuffer output = ByteBuffer.allocateDirect(BUFFER_BYTES);

  /** The block's frame, good until the next call. */
  ByteBuffer compress(Block block) {
    input.clear().put(block.data(), block.offset(), block.length());
    int size =
        compressor.compressDirectByteBuffer(output, 0, BUFFER_BYTES, input, 0, block.length());
    return output.slice(0, size);
  }

  /** The bytes of a frame that must hold that many. */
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
