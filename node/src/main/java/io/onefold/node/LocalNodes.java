package io.onefold.node;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.node.HostedNode;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.disk.FolderLock;
import io.onefold.disk.LevelDbMemoryLimits;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Opens and closes the storage nodes of one process, whose folders are numbered from 000.
 * Thread-safe. If one node fails to open, the others are closed and the failure is thrown.
 */
public final class LocalNodes implements AutoCloseable {
  private static final int OPEN_THREADS = 8;

  /** The Bloom filters of all indexes together may use 1/n of the heap. */
  private static final int FILTER_HEAP_DIVISOR = 16;

  private final Map<Path, NodeLabelAndBackfillStatus> labels;
  private final List<FormatRaisingNode> nodes = new CopyOnWriteArrayList<>();

  private final List<FolderLock> locks = new CopyOnWriteArrayList<>();

  private LocalNodes(Map<Path, NodeLabelAndBackfillStatus> labels) {
    this.labels = labels;
  }

  /** Opens every node in the folder, and adds new ones up to {@code atLeast}. */
  public static LocalNodes open(
      Path folder,
      int atLeast,
      OptionalLong capacityBytes,
      NodeDependencies context,
      RandomGenerator random) {
    Set<Path> paths = new TreeSet<>(folders(folder));
    for (int number = 0; paths.size() < atLeast; number++) {
      paths.add(folder.resolve(String.format(Locale.ROOT, "%03d", number)));
    }
    // Refuses a foreign folder before any label is written.
    paths.forEach(path -> FolderLabel.read(path, NodeFolder.KIND));
    LocalNodes local = new LocalNodes(new ConcurrentSkipListMap<>());
    try {
      inParallel(
          paths,
          path ->
              local.labels.put(
                  path,
                  new NodeLabelAndBackfillStatus(
                      path, FolderLabel.open(path, NodeFolder.KIND, random))));
      if (local.labels.values().stream().map(label -> label.get().id()).distinct().count()
          < paths.size()) {
        throw new Refusal(
            RefusalReason.CONFLICT,
            "two folders in " + folder + " are copies of one node; remove the copy");
      }
      Map<FileStore, Long> nodesPerDisk =
          paths.stream().collect(groupingBy(LocalNodes::disk, Collectors.counting()));
      int memoryBytes = LevelDbMemoryLimits.ofNode(paths.size());
      int filterBytes =
          (int)
              Math.min(
                  Integer.MAX_VALUE,
                  Runtime.getRuntime().maxMemory()
                      / FILTER_HEAP_DIVISOR
                      / Math.max(1, paths.size()));
      inParallel(
          paths,
          path -> {
            local.locks.add(NodeFolder.lock(path));
            NodeFolder node =
                new NodeFolder(
                    path, capacityBytes, nodesPerDisk.getOrDefault(disk(path), 1L).intValue());
            NodeLabelAndBackfillStatus label = requireNonNull(local.labels.get(path));
            local.nodes.add(
                new FormatRaisingNode(node.open(label, memoryBytes, filterBytes, context), label));
          });
      return local;
    } catch (RuntimeException e) {
      local.close();
      throw e;
    }
  }

  /** The folders of the nodes that exist. */
  public static List<Path> folders(Path folder) {
    return DurableFiles.list(folder).stream()
        .filter(path -> path.getFileName().toString().matches("\\d+"))
        .toList();
  }

  public List<StorageNode> all() {
    return nodes.stream().map(FormatRaisingNode::node).toList();
  }

  /**
   * Returns the nodes to register with the cluster, each wrapped in a {@link FormatRaisingNode}.
   */
  public List<HostedNode> hosted() {
    return List.copyOf(nodes);
  }

  /** The cluster that a folder's nodes have been part of, if any has. */
  public static Optional<String> clusterOf(Path folder) {
    return folders(folder).stream()
        .flatMap(path -> FolderLabel.read(path, NodeFolder.KIND).stream())
        .flatMap(label -> label.cluster().stream())
        .findFirst();
  }

  /**
   * Joins the nodes to a cluster. If one belongs to another cluster, this throws and changes no
   * label.
   */
  public void join(String cluster) {
    labels.values().stream()
        .filter(label -> label.get().cluster().isPresent())
        .forEach(label -> label.join(cluster));
    inParallel(labels.keySet(), path -> requireNonNull(labels.get(path)).join(cluster));
  }

  /** The format in each node's label. */
  public IntStream formats() {
    return labels.values().stream().mapToInt(label -> label.get().format());
  }

  /** Raises every node's label. If one fails, that is thrown after the others are raised. */
  public void raiseFormat(int format) {
    inParallel(nodes, node -> node.raiseFormat(format));
  }

  private static FileStore disk(Path path) {
    try {
      return Files.getFileStore(path);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for all, so that nothing is still being opened when a failure is thrown. */
  private static <T> void inParallel(Collection<T> items, Consumer<T> work) {
    ExecutorService pool = Threads.pool("node-open", OPEN_THREADS, Math.max(1, items.size()));
    try {
      CompletableFuture.allOf(
              items.stream()
                  .map(item -> CompletableFuture.runAsync(() -> work.accept(item), pool))
                  .toArray(CompletableFuture<?>[]::new))
          .join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    } finally {
      pool.shutdown();
    }
  }

  @Override
  public void close() {
    all().forEach(StorageNode::close);
    locks.forEach(FolderLock::close);
  }
}
