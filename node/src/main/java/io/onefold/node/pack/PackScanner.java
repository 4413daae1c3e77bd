package io.onefold.node.pack;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.manifest.Extent;
import java.io.EOFException;
import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;

/**
 * Reads a pack from start to end without an index. After damage it searches byte by byte for the
 * next block or record whose checksum holds. An instance reads one pack, on one thread.
 */
public final class PackScanner {
  /** Receives what the pack holds, in order. */
  public interface Listener {
    /** The block passes its checksum. Its bytes are valid only during the call. */
    void block(PackedBlock block, BlockLocation location);

    void record(RecipeRecord record, BlockLocation location);

    /** A header names this block, which fails its checksum. The name may be damaged too. */
    void damagedBlock(Fingerprint fingerprint);
  }

  /** More than any block or record takes. */
  private static final int LOOKAHEAD_BYTES = Extent.MAX_BYTES;

  private static final int WINDOW_BYTES = 4 * LOOKAHEAD_BYTES;

  private final long pack;
  private final long size;
  private final PackFolder.Source source;
  private byte[] window = {};
  private long windowStart;

  private PackScanner(long pack, long size, PackFolder.Source source) {
    this.pack = pack;
    this.size = size;
    this.source = source;
  }

  /** Returns the number of bytes that belong to nothing intact. */
  public static long scan(PackFolder folder, long pack, long size, Listener listener)
      throws IOException {
    try (PackFolder.Source source = folder.open(pack)) {
      return new PackScanner(pack, size, source).scan(listener);
    }
  }

  private long scan(Listener listener) throws IOException {
    long damagedBytes = 0;
    long nextHeader = 0;
    long position = 0;
    while (position < size) {
      int at = load(position);
      Optional<RecipeRecord> record = RecipeRecord.at(window, at);
      Optional<PackedBlock> block = PackedBlock.at(window, at);
      if (record.isPresent()) {
        listener.record(record.get(), new BlockLocation(pack, position, record.get().size()));
        position += record.get().size();
        nextHeader = position;
      } else if (block.isPresent() && block.get().isIntact()) {
        listener.block(block.get(), new BlockLocation(pack, position, block.get().size()));
        position += block.get().size();
        nextHeader = position;
      } else {
        // A damaged block's size only tells where to expect a header. To skip by it could pass
        // over intact blocks.
        if (position == nextHeader) {
          PackedBlock.claimedFingerprint(window, at).ifPresent(listener::damagedBlock);
          nextHeader += block.map(PackedBlock::size).orElse(0);
        }
        damagedBytes++;
        position++;
      }
    }
    return damagedBytes;
  }

  /** Makes the window hold whatever starts at the position, and returns its offset there. */
  private int load(long position) throws IOException {
    long end = windowStart + window.length;
    if (end < size && end - position < LOOKAHEAD_BYTES) {
      int from = (int) (position - windowStart);
      int kept = window.length - from;
      window =
          Arrays.copyOfRange(window, from, from + (int) Math.min(WINDOW_BYTES, size - position));
      windowStart = position;
      if (source.read(end, window, kept, window.length - kept) < window.length - kept) {
        throw new EOFException("it became shorter while it was read");
      }
    }
    return (int) (position - windowStart);
  }
}
