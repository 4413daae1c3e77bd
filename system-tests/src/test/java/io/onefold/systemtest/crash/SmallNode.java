package io.onefold.systemtest.crash;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.disk.LevelDb;
import io.onefold.node.NodeDependencies;
import io.onefold.node.StorageNode;
import io.onefold.node.pack.DiskPackFolder;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.store.DiskUsage;
import io.onefold.node.store.RecipeBackfillStatus;
import io.onefold.systemtest.audit.MemoryRecipeCoverage;
import io.onefold.systemtest.audit.NodeAudit;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;

/**
 * A real node with LevelDB's smallest write buffer and the smallest packs, so that both are
 * replaced every few writes. A reference is named by a serial, which also fixes its bytes.
 */
final class SmallNode implements AutoCloseable {
  static final NodeId ID = new NodeId(1);

  private static final Epoch EPOCH = new Epoch(1, 1);
  private static final int INDEX_MEMORY_BYTES = 256 << 10;
  private static final int FILTER_BYTES = 16 << 10;
  private static final long CAPACITY_BYTES = 16 << 20;
  private static final int SHARED_EXTENTS = 8;
  private static final int SHARED_BLOCKS = 200;

  private final StoredBlockCodec packer = new StoredBlockCodec();
  private final LevelDb index;
  private final PackFolder packs;
  private final StorageNode storage;

  SmallNode(Path folder) {
    index = LevelDb.open(folder.resolve("index"), INDEX_MEMORY_BYTES);
    packs = new DiskPackFolder(folder.resolve("packs"));
    try {
      storage =
          new StorageNode(
              ID,
              new StorageNode.Storage(
                  index,
                  FILTER_BYTES,
                  packs,
                  new MemoryRecipeCoverage(RecipeBackfillStatus.State.COMPLETE),
                  new FixedCapacity(),
                  folder.resolve("dry-run")),
              new NodeDependencies(
                  new NoPeers(),
                  () -> new AcknowledgedCatalogState(EPOCH, false),
                  packer,
                  Clock.systemUTC()));
    } catch (RuntimeException e) {
      index.close();
      throw e;
    }
  }

  /** Some extents are the same for many serials, and the others share some of their blocks. */
  static List<Block> extent(long serial) {
    SplittableRandom own = new SplittableRandom(serial);
    SplittableRandom random =
        own.nextInt(4) == 0 ? new SplittableRandom(-own.nextInt(SHARED_EXTENTS)) : own;
    List<Block> blocks = new ArrayList<>();
    for (int left = random.nextInt(1, 80); left > 0; left--) {
      SplittableRandom content =
          new SplittableRandom(
              random.nextInt(3) == 0 ? random.nextInt(SHARED_BLOCKS) : random.nextLong());
      byte[] data = new byte[content.nextInt(100, 1000)];
      content.nextBytes(data);
      blocks.add(new Block(Fingerprint.sha256(data), data, 0, data.length));
    }
    return blocks;
  }

  static ExtentReference reference(long serial) {
    UniqueName name = new UniqueName(EPOCH, 1, serial);
    return new ExtentReference(name, new ExtentPosition(new ManifestId(name), 0));
  }

  StorageNode storage() {
    return storage;
  }

  StoredBlockCodec packer() {
    return packer;
  }

  NodeAudit audit() {
    return new NodeAudit(ID, index, packs);
  }

  /** Every second store bypasses the page cache. */
  void store(long serial) {
    DataRequest.Store store =
        new DataRequest.Store(
            reference(serial), packer.pack(extent(serial), Compression.NONE, DedupScope.CLUSTER));
    storage.handle(serial % 2 == 0 ? store : new DataRequest.StoreUncached(List.of(store)));
  }

  void release(long serial) {
    storage.handle(
        new ReferenceOrCopyRequest.ReleaseReferences(
            EPOCH.incarnation(), List.of(new ReferenceRelease(reference(serial).name(), false))));
  }

  List<Long> serials() {
    return storage
        .handle(new ReferenceOrCopyRequest.ListReferences(UniqueName.FIRST, 1000))
        .stream()
        .map(reference -> reference.name().serial())
        .toList();
  }

  @Override
  public void close() {
    storage.close();
    packer.close();
  }

  private static final class FixedCapacity implements DiskUsage.Gauge {
    @Override
    public long overheadBytes() {
      return 0;
    }

    @Override
    public long capacityBytes(long usedBytes) {
      return CAPACITY_BYTES;
    }
  }

  private static final class NoPeers implements NodeClient {
    @Override
    public <R> R call(NodeId node, DataRequest<R> request) {
      throw new AssertionError("the node has no peers");
    }

    @Override
    public <R> CompletableFuture<R> ask(NodeId node, ControlRequest<R> request) {
      throw new AssertionError("the node has no peers");
    }
  }
}
