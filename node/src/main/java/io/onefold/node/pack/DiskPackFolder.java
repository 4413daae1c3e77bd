package io.onefold.node.pack;

import io.onefold.disk.DiskBudget;
import io.onefold.disk.DurableFiles;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Stores packs as files in a folder. Thread-safe, but each appender and reader is for one thread at
 * a time. I/O failures are thrown to the caller. It reads without file channels, because
 * interrupting one thread would close the channel for all the others.
 */
public final class DiskPackFolder implements PackFolder {
  private static final Pattern NAME = Pattern.compile("([0-9]{1,18})\\.pack");

  private final Path folder;
  private final DiskBudget budget;

  /** Allocated when it is first needed. Only one pack is open for appending, so all share it. */
  private @Nullable ByteBuffer directBuffer;

  public DiskPackFolder(Path folder) {
    this.folder = folder;
    this.budget = DiskBudget.of(folder);
  }

  @Override
  public DiskBudget.Reservation reserve(long bytes) {
    return budget.reserveForPack(folder, bytes);
  }

  @Override
  public long roomBytes() {
    return budget.packRoomBytes();
  }

  @Override
  public void measureRoom() {
    budget.measure(folder);
  }

  @Override
  public Map<Long, Long> list() throws IOException {
    Map<Long, Long> sizes = new HashMap<>();
    for (Path file : DurableFiles.list(folder)) {
      Matcher name = NAME.matcher(file.getFileName().toString());
      if (name.matches()) {
        sizes.put(Long.parseLong(name.group(1)), Files.size(file));
      }
    }
    return sizes;
  }

  @Override
  public Appender create(long pack) throws IOException {
    try {
      DurableFiles.create(folder);
      Files.createFile(file(pack).toPath());
      DurableFiles.sync(folder);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    return new DiskPackAppender(file(pack), this::directBuffer);
  }

  private synchronized ByteBuffer directBuffer() {
    if (directBuffer == null) {
      directBuffer = DiskPackAppender.newBuffer();
    }
    return directBuffer;
  }

  @Override
  public Source open(long pack) throws IOException {
    RandomAccessFile file = new RandomAccessFile(file(pack), "r");
    return new Source() {
      @Override
      public int read(long position, byte[] into, int offset, int length) throws IOException {
        file.seek(position);
        int done = 0;
        while (done < length) {
          int read = file.read(into, offset + done, Math.min(MAX_IO_BYTES, length - done));
          if (read < 0) {
            break;
          }
          done += read;
        }
        return done;
      }

      @Override
      public void close() throws IOException {
        file.close();
      }
    };
  }

  @Override
  public long size(long pack) {
    return file(pack).length();
  }

  @Override
  public void sync(long pack) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(file(pack), "r")) {
      file.getFD().sync();
    }
  }

  @Override
  public void truncate(long pack, long size) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(file(pack), "rw")) {
      file.setLength(size);
    }
  }

  @Override
  public void delete(long pack) throws IOException {
    Files.deleteIfExists(file(pack).toPath());
  }

  private File file(long pack) {
    String number = Long.toString(pack);
    return new File(
        folder.toString(), "0".repeat(Math.max(0, 8 - number.length())) + number + ".pack");
  }
}
