package io.onefold.server;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.random.RandomGenerator;

/**
 * A process's data folder, locked against other processes until it is closed. Opening throws a
 * {@link Refusal} if the folder is in use or not writable. Any thread may read the label; updates
 * to it are not synchronized here.
 */
public final class DataFolder implements AutoCloseable {
  private static final String KIND = "process";
  private static final String CATALOG = "catalog";
  private static final String NODES = "nodes";

  private final Path path;
  private final FileChannel lock;
  private volatile FolderLabel label;

  private DataFolder(Path path, FileChannel lock, FolderLabel label) {
    this.path = path;
    this.lock = lock;
    this.label = label;
  }

  public static DataFolder open(Path path, RandomGenerator random) {
    try {
      FolderLabel.read(path, KIND, CATALOG, NODES);
      DurableFiles.create(path);
      FileChannel lock =
          FileChannel.open(
              path.resolve("LOCK"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      try {
        if (!tryLock(lock)) {
          throw new Refusal(
              RefusalReason.CONFLICT,
              "another process uses " + path + "; stop it, or choose another --data");
        }
        return new DataFolder(path, lock, FolderLabel.open(path, KIND, random, CATALOG, NODES));
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException | UncheckedIOException e) {
      throw new Refusal(
          RefusalReason.INVALID,
          "cannot write to "
              + path
              + " ("
              + FailureMessages.describe(e)
              + "); choose another --data",
          e);
    }
  }

  private static boolean tryLock(FileChannel file) throws IOException {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      return false;
    }
  }

  Path path() {
    return path;
  }

  public Path catalog() {
    return path.resolve(CATALOG);
  }

  Path nodes() {
    return path.resolve(NODES);
  }

  FolderLabel label() {
    return label;
  }

  void join(String cluster) {
    label = label.join(path, cluster);
  }

  void raiseFormat(int format) {
    label = label.raise(path, format);
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
