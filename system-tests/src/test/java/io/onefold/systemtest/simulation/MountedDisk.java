package io.onefold.systemtest.simulation;

import static java.util.stream.Collectors.toMap;

import io.onefold.disk.DiskBudget;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.store.DiskUsage;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * A process's view of a simulated disk. After the process crashes, its threads may keep running,
 * but their changes fail.
 *
 * @param fails called before each change, to decide whether it fails; it may also crash the process
 * @param beforeRead called before each read, so that other threads can run
 */
record MountedDisk(
    SimulatedDisk disk, BooleanSupplier alive, Predicate<SideEffect> fails, Runnable beforeRead)
    implements PackFolder, DiskUsage.Gauge {
  @Override
  public Map<Long, Long> list() {
    return disk.packs.keySet().stream().collect(toMap(pack -> pack, this::size));
  }

  /** Reserves nothing: the disk fills without warning, as when another program takes the space. */
  @Override
  public DiskBudget.Reservation reserve(long bytes) {
    return () -> {};
  }

  @Override
  public long roomBytes() {
    return Long.MAX_VALUE;
  }

  @Override
  public void measureRoom() {}

  @Override
  public long size(long pack) {
    return disk.packs.containsKey(pack) ? disk.packs.get(pack).bytes.length : 0;
  }

  @Override
  public Appender create(long pack) throws IOException {
    step(SideEffect.CREATE);
    SimulatedDisk.File file = new SimulatedDisk.File();
    if (disk.packs.putIfAbsent(pack, file) != null) {
      throw new FileAlreadyExistsException("pack " + pack);
    }
    disk.deleted.clear();
    return new Appender() {
      @Override
      public void append(byte[] bytes, int offset, int length) throws IOException {
        step(SideEffect.APPEND);
        int fits = (int) Math.min(length, disk.room());
        file.resize(file.bytes.length + fits);
        System.arraycopy(bytes, offset, file.bytes, file.bytes.length - fits, fits);
        if (fits < length) {
          throw new IOException("No space left on device");
        }
      }

      @Override
      public void sync() throws IOException {
        try {
          step(SideEffect.FSYNC);
        } catch (IOException e) {
          if (alive.getAsBoolean()) {
            disk.tear(file);
          }
          throw e;
        }
        file.synced = file.bytes.length;
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public Source open(long pack) {
    return (position, into, offset, length) -> {
      beforeRead.run();
      int count = (int) Math.max(0, Math.min(length, find(pack).bytes.length - position));
      if (count > 0) {
        System.arraycopy(find(pack).bytes, (int) position, into, offset, count);
      }
      return count;
    };
  }

  @Override
  public void sync(long pack) throws IOException {
    step(SideEffect.FSYNC);
    find(pack).synced = find(pack).bytes.length;
  }

  @Override
  public void truncate(long pack, long size) throws IOException {
    step(SideEffect.TRUNCATE);
    find(pack).resize((int) size);
  }

  @Override
  public void delete(long pack) throws IOException {
    step(SideEffect.DELETE);
    Optional.ofNullable(disk.packs.remove(pack)).ifPresent(file -> disk.deleted.put(pack, file));
  }

  @Override
  public long overheadBytes() {
    return 0;
  }

  @Override
  public long capacityBytes(long usedBytes) {
    return Math.max(usedBytes, disk.limit);
  }

  void step(SideEffect action) throws IOException {
    if (!alive.getAsBoolean() || fails.test(action)) {
      throw new IOException("Input/output error");
    }
  }

  private SimulatedDisk.File find(long pack) throws FileNotFoundException {
    return Optional.ofNullable(disk.packs.get(pack))
        .orElseThrow(() -> new FileNotFoundException("pack " + pack));
  }
}
