package io.onefold.server;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.disk.FolderLock;
import io.onefold.node.LocalNodes;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
  private final FolderLock lock;
  private volatile FolderLabel label;

  private DataFolder(Path path, FolderLock lock, FolderLabel label) {
    this.path = path;
    this.lock = lock;
    this.label = label;
  }

  public static DataFolder open(Path path, RandomGenerator random) {
    try {
      FolderLabel.read(path, KIND, CATALOG, NODES);
      DurableFiles.create(path);
      FolderLock lock =
          FolderLock.tryAcquire(path)
              .orElseThrow(
                  () ->
                      new Refusal(
                          RefusalReason.CONFLICT,
                          "another process uses " + path + "; stop it, or choose another --data"));
      try {
        return new DataFolder(path, lock, FolderLabel.open(path, KIND, random, CATALOG, NODES));
      } catch (RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (UncheckedIOException e) {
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

  /** The number of nodes in a data folder, which need not exist. */
  public static int countNodes(Path path) {
    return Files.isDirectory(path.resolve(NODES))
        ? LocalNodes.folders(path.resolve(NODES)).size()
        : 0;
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
  public void close() {
    lock.close();
  }
}
