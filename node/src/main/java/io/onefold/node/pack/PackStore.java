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

/** A node's packs. Any thread may read; one at a time appends, syncs, seals and deletes. */
public final class PackStore implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PackStore.class);

  private final PackFolder folder;
  private final NavigableMap<Long, Long> sizes = new ConcurrentSkipListMap<>();
  private final AtomicLong totalBytes = new AtomicLong();

  /** Null when the newest pack is sealed. After a restart it is, as its end may be torn. */
  private PackFolder.@Nullable Appender appender;

  private long newest;
  private boolean unsynced;

  /** How much of the open pack the index may name. */
  private long settledBytes;

  /** No new pack gets the number of a file, nor one up to {@code highestIndexed}. */
  public PackStore(PackFolder folder, long highestIndexed) throws IOException {
    this.folder = folder;
    folder.list().forEach(this::grow);
    newest = Math.max(highestIndexed, sizes.isEmpty() ? 0 : sizes.lastKey());
  }

  /** By pack. A live view. */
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
   * Appends blocks to the open pack, or to a new one. They are durable after {@link #sync}. A
   * {@link io.onefold.disk.NoRoomException} leaves the packs as they were.
   */
  public List<BlockLocation> append(List<PackedBlock> blocks) throws IOException {
    DiskBudget.Reservation room =
        folder.reserve(blocks.stream().mapToLong(PackedBlock::size).sum());
    try (room) {
      return write(blocks);
    }
  }

  private List<BlockLocation> write(List<PackedBlock> blocks) throws IOException {
    if (appender != null && !unsynced && !isWhole()) {
      LOG.warn("pack {} has been cut short or removed, and takes no more blocks", newest);
      seal();
    }
    if (appender == null) {
      newest++;
      settledBytes = 0;
      grow(newest, 0);
      appender = folder.create(newest);
    }
    long offset = sizes.getOrDefault(newest, 0L);
    List<BlockLocation> locations = new ArrayList<>();
    for (PackedBlock block : blocks) {
      locations.add(new BlockLocation(newest, offset, block.size()));
      offset += block.size();
    }
    grow(newest, offset - sizes.getOrDefault(newest, 0L));
    unsynced = true;
    for (ByteBuffer run : runs(blocks)) {
      appender.append(run.array(), run.arrayOffset() + run.position(), run.remaining());
    }
    return locations;
  }

  public void sync() throws IOException {
    if (appender != null && unsynced) {
      appender.sync();
      if (!isWhole()) {
        throw new IOException("pack " + newest + " was cut short or removed during a write");
      }
      unsynced = false;
    }
  }

  /** From here on the index may name all that was appended. */
  public void settle() {
    settledBytes = openBytes();
  }

  /**
   * Ends the open pack after a failure, and gives back what was appended since {@link #settle}. On
   * a full disk, that is the room which deleting needs.
   */
  public void abandon() {
    if (appender == null) {
      return;
    }
    seal();
    try {
      if (settledBytes == 0) {
        delete(newest);
      } else if (folder.size(newest) >= settledBytes) {
        folder.truncate(newest, settledBytes);
        grow(newest, settledBytes - sizes.getOrDefault(newest, 0L));
      }
    } catch (IOException e) {
      LOG.warn("the end of pack {} is left to compaction: {}", newest, e.toString());
    }
  }

  /** Appends go to the end of the file. If that has moved, they are not where the index says. */
  private boolean isWhole() {
    return folder.size(newest) == openBytes();
  }

  public boolean isOpen(long pack) {
    return appender != null && pack == newest;
  }

  /** The size of the open pack, or 0. */
  public long openBytes() {
    return appender == null ? 0 : sizes.getOrDefault(newest, 0L);
  }

  /** Ends the open pack, unsynced. After a failed write or sync nothing more may go into it. */
  public void seal() {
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
   * What is at these locations, one after another, with one read for each run of neighbours. Bytes
   * past the end of a pack come as zeros, which no checksum accepts.
   */
  public byte[] read(List<BlockLocation> locations) throws IOException {
    byte[] bytes = new byte[locations.stream().mapToInt(BlockLocation::size).sum()];
    List<BlockLocation> stretches = joinNeighbours(locations);
    int filled = 0;
    int next = 0;
    while (next < stretches.size()) {
      long pack = stretches.get(next).pack();
      try (PackFolder.Source source = folder.open(pack)) {
        while (next < stretches.size() && stretches.get(next).pack() == pack) {
          BlockLocation stretch = stretches.get(next++);
          source.read(stretch.offset(), bytes, filled, stretch.size());
          filled += stretch.size();
        }
      }
    }
    return bytes;
  }

  private static List<BlockLocation> joinNeighbours(List<BlockLocation> locations) {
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

  /** The blocks at these locations, unchecked. One that cannot be read is not intact. */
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
    return cut(bytes, locations);
  }

  /** Views of the blocks in what {@link #read} gave. */
  private static List<PackedBlock> cut(byte[] bytes, List<BlockLocation> locations) {
    List<PackedBlock> blocks = new ArrayList<>();
    int at = 0;
    for (BlockLocation location : locations) {
      blocks.add(new PackedBlock(bytes, at, location.size()));
      at += location.size();
    }
    return blocks;
  }

  /** Joins the blocks that follow each other in one array, so that they take one write. */
  private static List<ByteBuffer> runs(List<PackedBlock> blocks) {
    List<ByteBuffer> runs = new ArrayList<>();
    for (PackedBlock block : blocks) {
      ByteBuffer bytes = block.bytes();
      ByteBuffer last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
      if (last != null
          && last.arrayOffset() + last.limit() == bytes.arrayOffset()
          && last.array() == bytes.array()) {
        last.limit(last.limit() + block.size());
      } else {
        runs.add(ByteBuffer.wrap(bytes.array(), bytes.arrayOffset(), block.size()));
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
    seal();
  }
}
