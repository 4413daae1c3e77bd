package io.onefold.node.pack;

import io.onefold.core.block.PackedBlock;
import io.onefold.disk.DiskBudget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Appends blocks and recipe records to a node's packs, and reads them back. Any thread may read;
 * only one at a time may append, fsync, roll or delete. After an append or fsync throws an {@link
 * IOException}, the caller must call {@link #abandon}.
 */
public final class PackStore implements AutoCloseable {
  /** Whether appended bytes are to stay in the page cache. They are equally durable. */
  public enum CacheUse {
    CACHED,
    UNCACHED
  }

  private static final Logger LOG = LoggerFactory.getLogger(PackStore.class);

  private final PackFolder folder;
  private final NavigableMap<Long, Long> sizes = new ConcurrentSkipListMap<>();
  private final AtomicLong totalBytes = new AtomicLong();

  /** Gathers small pieces of an append, so that they share a write call. */
  private final ByteBuffer gathered = ByteBuffer.allocate(PackFolder.MAX_IO_BYTES);

  /**
   * Null when no pack is open. A pack is never reopened after a restart, as its end may be torn.
   */
  private PackFolder.@Nullable Appender appender;

  private long newest;
  private boolean unsynced;

  /** The length of the open pack's prefix that the index may point into. */
  private long committedBytes;

  /** New packs are numbered above every existing file and above {@code highestIndexed}. */
  public PackStore(PackFolder folder, long highestIndexed) throws IOException {
    this.folder = folder;
    folder.list().forEach(this::grow);
    newest = Math.max(highestIndexed, sizes.isEmpty() ? 0 : sizes.lastKey());
  }

  /** Returns a live view of the size of each pack, by number. */
  public NavigableMap<Long, Long> sizes() {
    return Collections.unmodifiableNavigableMap(sizes);
  }

  public long totalBytes() {
    return totalBytes.get();
  }

  /** As {@link PackFolder#roomBytes}. */
  public long roomBytes() {
    return folder.roomBytes();
  }

  public void measureRoom() {
    folder.measureRoom();
  }

  /**
   * Appends blocks or records to the open pack, or to a new one. They are durable after {@link
   * #sync}. A {@link io.onefold.disk.NoRoomException} leaves the packs as they were.
   */
  public List<BlockLocation> append(List<ByteBuffer> items) throws IOException {
    return append(items, CacheUse.CACHED);
  }

  /** As above, through the page cache or past it. */
  public List<BlockLocation> append(List<ByteBuffer> items, CacheUse cacheUse) throws IOException {
    if (items.isEmpty()) {
      return List.of();
    }
    DiskBudget.Reservation room =
        folder.reserve(items.stream().mapToLong(ByteBuffer::remaining).sum());
    try (room) {
      return write(items, cacheUse);
    }
  }

  private List<BlockLocation> write(List<ByteBuffer> items, CacheUse cacheUse) throws IOException {
    if (appender != null && !unsynced && !hasExpectedSize()) {
      LOG.warn("pack {} has been cut short or removed, and takes no more blocks", newest);
      roll();
    }
    if (appender == null) {
      newest++;
      committedBytes = 0;
      grow(newest, 0);
      appender = folder.create(newest);
    }
    long offset = sizes.getOrDefault(newest, 0L);
    List<BlockLocation> locations = new ArrayList<>();
    for (ByteBuffer item : items) {
      locations.add(new BlockLocation(newest, offset, item.remaining()));
      offset += item.remaining();
    }
    grow(newest, offset - sizes.getOrDefault(newest, 0L));
    unsynced = true;
    if (cacheUse == CacheUse.UNCACHED) {
      appender.appendUncached(contiguousBuffers(items));
    } else {
      writeGathered(appender, contiguousBuffers(items));
    }
    return locations;
  }

  /** Makes as few write calls as the bytes allow. Only what does not fill a call is copied. */
  private void writeGathered(PackFolder.Appender to, List<ByteBuffer> runs) throws IOException {
    gathered.clear();
    for (ByteBuffer run : runs) {
      while (run.hasRemaining()) {
        int length = Math.min(run.remaining(), gathered.remaining());
        if (length == gathered.capacity()) {
          to.append(run.array(), run.arrayOffset() + run.position(), length);
        } else {
          gathered.put(run.array(), run.arrayOffset() + run.position(), length);
        }
        run.position(run.position() + length);
        if (!gathered.hasRemaining()) {
          to.append(gathered.array(), 0, gathered.position());
          gathered.clear();
        }
      }
    }
    if (gathered.position() > 0) {
      to.append(gathered.array(), 0, gathered.position());
    }
  }

  public void sync() throws IOException {
    if (appender != null && unsynced) {
      appender.sync();
      if (!hasExpectedSize()) {
        throw new IOException("pack " + newest + " was cut short or removed during a write");
      }
      unsynced = false;
    }
  }

  /** Records that the index may now point to everything appended so far. */
  public void markCommitted() {
    committedBytes = openBytes();
  }

  /**
   * Closes the open pack after a failure, and truncates what was appended since {@link
   * #markCommitted}. On a full disk, deletes need that space.
   */
  public void abandon() {
    if (appender == null) {
      return;
    }
    roll();
    try {
      if (committedBytes == 0) {
        delete(newest);
      } else if (folder.size(newest) >= committedBytes) {
        folder.truncate(newest, committedBytes);
        grow(newest, committedBytes - sizes.getOrDefault(newest, 0L));
      }
    } catch (IOException e) {
      LOG.warn("the end of pack {} is left to compaction: {}", newest, e.toString());
    }
  }

  /**
   * Checks the open pack's file size. Appends go to the end of the file, so if its size has
   * changed, they are not at the offsets that the index records.
   */
  private boolean hasExpectedSize() {
    return folder.size(newest) == openBytes();
  }

  public boolean isOpen(long pack) {
    return appender != null && pack == newest;
  }

  /** The size of the open pack, or 0. */
  public long openBytes() {
    return appender == null ? 0 : sizes.getOrDefault(newest, 0L);
  }

  /**
   * Closes the open pack without an fsync, so that the next append starts a new one. After a failed
   * write or fsync nothing more may be appended to a pack.
   */
  public void roll() {
    try (PackFolder.Appender last = appender) {
      appender = null;
    } catch (IOException e) {
      LOG.warn("cannot close a pack: {}", e.toString());
    }
  }

  public void delete(long pack) throws IOException {
    folder.delete(pack);
    totalBytes.addAndGet(-Objects.requireNonNullElse(sizes.remove(pack), 0L));
  }

  /**
   * Returns the bytes at these locations, concatenated. Adjacent locations take one read. Bytes
   * past the end of a pack are returned as zeros, which fail every checksum.
   */
  public byte[] read(List<BlockLocation> locations) throws IOException {
    byte[] bytes = new byte[locations.stream().mapToInt(BlockLocation::size).sum()];
    List<BlockLocation> ranges = mergeAdjacent(locations);
    int filled = 0;
    int next = 0;
    while (next < ranges.size()) {
      long pack = ranges.get(next).pack();
      try (PackFolder.Source source = folder.open(pack)) {
        while (next < ranges.size() && ranges.get(next).pack() == pack) {
          BlockLocation range = ranges.get(next++);
          source.read(range.offset(), bytes, filled, range.size());
          filled += range.size();
        }
      }
    }
    return bytes;
  }

  private static List<BlockLocation> mergeAdjacent(List<BlockLocation> locations) {
    List<BlockLocation> joined = new ArrayList<>();
    for (BlockLocation location : locations) {
      BlockLocation last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
      if (last != null && last.pack() == location.pack() && last.end() == location.offset()) {
        joined.set(
            joined.size() - 1,
            new BlockLocation(last.pack(), last.offset(), last.size() + location.size()));
      } else {
        joined.add(location);
      }
    }
    return joined;
  }

  /**
   * Returns the blocks at these locations, unverified. An unreadable block is returned as zeros, so
   * it is not intact.
   */
  public List<PackedBlock> readEach(List<BlockLocation> locations) {
    byte[] bytes;
    try {
      bytes = read(locations);
    } catch (IOException e) {
      if (locations.size() > 1) {
        return locations.stream().map(location -> readEach(List.of(location)).get(0)).toList();
      }
      bytes = new byte[locations.get(0).size()];
    }
    return split(bytes, locations);
  }

  /** Splits the result of {@link #read} into blocks, without copying. */
  private static List<PackedBlock> split(byte[] bytes, List<BlockLocation> locations) {
    List<PackedBlock> blocks = new ArrayList<>();
    int at = 0;
    for (BlockLocation location : locations) {
      blocks.add(new PackedBlock(bytes, at, location.size()));
      at += location.size();
    }
    return blocks;
  }

  /** Joins the items that follow each other in one array. */
  private static List<ByteBuffer> contiguousBuffers(List<ByteBuffer> items) {
    List<ByteBuffer> runs = new ArrayList<>();
    for (ByteBuffer item : items) {
      int start = item.arrayOffset() + item.position();
      ByteBuffer last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
      if (last != null
          && last.arrayOffset() + last.limit() == start
          && last.array() == item.array()) {
        last.limit(start + item.remaining());
      } else {
        runs.add(ByteBuffer.wrap(item.array(), start, item.remaining()));
      }
    }
    return runs;
  }

  private void grow(long pack, long bytes) {
    sizes.merge(pack, bytes, Long::sum);
    totalBytes.addAndGet(bytes);
  }

  @Override
  public void close() {
    roll();
  }
}
