package io.onefold.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;

/**
 * An exclusive lock on the file {@code LOCK} in a folder. It ends with its process at the latest.
 */
public final class FolderLock implements AutoCloseable {
  private final FileChannel file;

  private FolderLock(FileChannel file) {
    this.file = file;
  }

  /** Takes the lock, or returns empty if someone holds it. */
  public static Optional<FolderLock> tryAcquire(Path folder) {
    try {
      FileChannel file =
          FileChannel.open(
              folder.resolve("LOCK"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      boolean locked = false;
      try {
        locked = file.tryLock() != null;
        return locked ? Optional.of(new FolderLock(file)) : Optional.empty();
      } catch (OverlappingFileLockException heldByThisProcess) {
        return Optional.empty();
      } finally {
        if (!locked) {
          file.close();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    try {
      file.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
