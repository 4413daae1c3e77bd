package io.onefold.node;

import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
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
            + " has packs but no index; bring its index folder back, or move the node's folder away"
            + " so that its replicas are rebuilt. Nothing was deleted");
  }

  StorageNode open(NodeLabel label, int memoryBytes, int filterBytes, NodeContext context) {
    Path indexFolder = path.resolve("index");
    if (!LevelDb.holdsData(indexFolder) && !DurableFiles.list(path.resolve("packs")).isEmpty()) {
      throw packsWithoutIndex(path.toString());
    }
    LevelDb index = LevelDb.open(indexFolder, memoryBytes);
    try {
      PackFolder packs = new DiskPackFolder(path.resolve("packs"));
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
        .filter(entry -> !entry.endsWith("packs") && !entry.endsWith("lost+found"))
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
