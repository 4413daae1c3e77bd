package io.onefold.node;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLock;
import io.onefold.disk.LevelDb;
import io.onefold.node.pack.DiskPackFolder;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.store.DiskUsage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;

/**
 * Opens the node in a folder (label, {@code index/} and {@code packs/}) and measures its disk
 * usage. Thread-safe. Opening refuses a folder that has packs but no index.
 */
final class NodeFolder implements DiskUsage.Gauge {
  static final String KIND = "node";
  static final String INDEX = "index";
  static final String PACKS = "packs";

  private final Path path;
  private final OptionalLong limitBytes;
  private final int nodesOnDisk;

  /** {@code nodesOnDisk} is the number of the process's nodes on this disk. */
  NodeFolder(Path path, OptionalLong limitBytes, int nodesOnDisk) {
    this.path = path;
    this.limitBytes = limitBytes;
    this.nodesOnDisk = nodesOnDisk;
  }

  static Refusal packsWithoutIndex(String node) {
    return new Refusal(
        RefusalReason.DAMAGED,
        node
            + " has packs but no index; bring its index folder back, run `onefold rebuild-index` on"
            + " the node's folder, or move that away so that its replicas are rebuilt. Nothing was deleted");
  }

  /** Keeps a running node and a rebuild of its index apart. */
  static FolderLock lock(Path folder) {
    return FolderLock.tryAcquire(folder)
        .orElseThrow(
            () ->
                new Refusal(
                    RefusalReason.CONFLICT,
                    "another process uses " + folder + "; stop it, or wait for it to end"));
  }

  StorageNode open(
      NodeLabelAndBackfillStatus label,
      int memoryBytes,
      int filterBytes,
      NodeDependencies context) {
    Path indexFolder = path.resolve(INDEX);
    if (!LevelDb.holdsData(indexFolder) && !DurableFiles.list(path.resolve(PACKS)).isEmpty()) {
      throw packsWithoutIndex(path.toString());
    }
    OfflineIndexRebuild.deleteLeftovers(path);
    LevelDb index = LevelDb.open(indexFolder, memoryBytes);
    try {
      PackFolder packs = new DiskPackFolder(path.resolve(PACKS));
      return new StorageNode(
          new NodeId(label.get().id()),
          new StorageNode.Storage(index, filterBytes, packs, label, this, path.resolve("dry-run")),
          context);
    } catch (RuntimeException e) {
      index.close();
      throw e;
    }
  }

  @Override
  public long overheadBytes() {
    return DurableFiles.list(path).stream()
        .filter(entry -> !entry.endsWith(PACKS) && !entry.endsWith("lost+found"))
        .mapToLong(
            entry -> Files.isDirectory(entry) ? DurableFiles.size(entry) : entry.toFile().length())
        .sum();
  }

  @Override
  public long capacityBytes(long usedBytes) {
    return Math.min(
        limitBytes.orElse(Long.MAX_VALUE),
        usedBytes + path.toFile().getUsableSpace() / nodesOnDisk);
  }
}
