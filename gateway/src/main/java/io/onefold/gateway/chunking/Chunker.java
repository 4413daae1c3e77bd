package io.onefold.gateway.chunking;

import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.ScopeHasher;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Cuts a stream into extents of blocks. The cuts do not depend on how the stream is read. Not
 * thread-safe. The stream's exceptions pass through.
 */
public final class Chunker {
  private static final int INITIAL_BUFFER_BYTES = 8 << 10;
  private static final int TARGET_BUFFER_BYTES = 448 << 10;
  private static final int MAX_SPARE_BUFFERS = 4;

  private final InputStream in;
  private final Chunking chunking;
  private final ScopeHasher hasher;
  private final DedupScope scope;
  private final RandomGenerator random;

  /**
   * Recycled buffers of the full size. They need no zeroing, and are still in the CPU's cache. The
   * references are weak, so a stalled upload holds none.
   */
  private final Deque<WeakReference<byte[]>> spare = new ArrayDeque<>();

  /** Blocks point into the buffer, so a full one is replaced. */
  private byte[] buffer = new byte[INITIAL_BUFFER_BYTES];

  private int start;
  private int end;
  private boolean endOfStream;

  /** For a scope that is not encrypted. */
  public Chunker(InputStream in, Chunking chunking, DedupScope scope, RandomGenerator random) {
    this(in, chunking, ScopeHasher.plain(scope), random);
  }

  /** The random source generates the fingerprints of blocks under {@link Chunking#NONE}. */
  public Chunker(InputStream in, Chunking chunking, ScopeHasher hasher, RandomGenerator random) {
    this.in = in;
    this.chunking = chunking;
    this.hasher = hasher;
    this.scope = chunking == Chunking.NONE ? hasher.scope().withoutDedup() : hasher.scope();
    this.random = random;
  }

  /** Returns the dedup scope in which the blocks are fingerprinted. */
  public DedupScope scope() {
    return scope;
  }

  public boolean hasNext() throws IOException {
    int wanted = ChunkBoundaries.longestBlock(chunking);
    while (!endOfStream && end - start < wanted) {
      if (end == buffer.length) {
        replaceBuffer();
      }
      int read = in.read(buffer, end, buffer.length - end);
      endOfStream = read < 0;
      end += Math.max(read, 0);
    }
    return start < end;
  }

  /** The blocks of the next extent; none at the end of the stream. */
  public List<Block> next() throws IOException {
    List<Block> blocks = new ArrayList<>();
    int extentLength = 0;
    while (hasNext()) {
      int length = ChunkBoundaries.nextBlock(chunking, hasher, buffer, start, end - start);
      Fingerprint fingerprint =
          scope.deduplicates()
              ? hasher.fingerprint(buffer, start, length)
              : Fingerprint.random(random);
      Block block = new Block(fingerprint, buffer, start, length);
      blocks.add(block);
      start += length;
      extentLength += length;
      if (ChunkBoundaries.endsExtent(chunking, block, extentLength)) {
        break;
      }
    }
    return blocks;
  }

  /**
   * Lets the chunker write over an extent's bytes, and over those of all earlier extents. Nothing
   * may read their blocks any more. Call it at most once for each extent, in their order.
   */
  public void recycle(List<Block> extent) {
    // The last block's buffer may hold the next extent's blocks too.
    for (int i = 1; i < extent.size() && spare.size() < MAX_SPARE_BUFFERS; i++) {
      byte[] left = extent.get(i - 1).data();
      if (left != extent.get(i).data() && left.length == fullBufferBytes()) {
        spare.push(new WeakReference<>(left));
      }
    }
  }

  private void replaceBuffer() {
    byte[] next = spare.isEmpty() ? null : spare.pop().get();
    if (next == null) {
      next = new byte[Math.min(4 * buffer.length, fullBufferBytes())];
    }
    System.arraycopy(buffer, start, next, 0, end - start);
    buffer = next;
    end -= start;
    start = 0;
  }

  private int fullBufferBytes() {
    int block = ChunkBoundaries.longestBlock(chunking);
    return Math.max(TARGET_BUFFER_BYTES / block, 1) * block;
  }
}
