package io.onefold.gateway.content;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.chunking.Chunker;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * One stream on its way to the nodes. The caller's thread cuts and hashes; workers pack and send.
 */
final class StreamUploader implements ContentStore.Written {
  /**
   * Enough to go on cutting while a node waits for its disk. {@link TransferPool} bounds the bytes.
   */
  private static final int IN_FLIGHT = 16;

  /** Extents go to the catalog in pages, so that an upload of any size takes little memory. */
  private static final int STAGE_AT = 256;

  private final Catalog catalog;
  private final ExtentWriter writer;
  private final TransferPool workers;
  private final EpochLease lease;
  private final ManifestId id;
  private final Deque<CompletableFuture<Extent>> flying = new ArrayDeque<>();
  private final List<Extent> unstaged = new ArrayList<>();
  private long length;

  StreamUploader(Catalog catalog, ExtentWriter writer, TransferPool workers, EpochLease lease) {
    this.catalog = catalog;
    this.writer = writer;
    this.workers = workers;
    this.lease = lease;
    this.id = new ManifestId(lease.nextName());
  }

  void send(Chunker chunker, Compression compression) throws IOException {
    while (chunker.hasNext()) {
      List<Block> blocks = chunker.next();
      int bytes = blocks.stream().mapToInt(Block::length).sum();
      ExtentPosition position = new ExtentPosition(id, length);
      length += bytes;
      Supplier<Extent> write =
          () -> writer.write(lease, position, blocks, compression, chunker.scope());
      flying.add(
          chunker.hasNext() && workers.tryReserve(bytes)
              ? workers.start(write).whenComplete((extent, failure) -> workers.giveBack(bytes))
              : TransferPool.here(write));
      while (flying.size() >= IN_FLIGHT || (!flying.isEmpty() && flying.element().isDone())) {
        land();
      }
    }
    while (!flying.isEmpty()) {
      land();
    }
  }

  private void land() {
    unstaged.add(Refusal.join(flying.remove()));
    if (unstaged.size() == STAGE_AT) {
      catalog.change(new ManifestChange.Stage(id, List.copyOf(unstaged)));
      unstaged.clear();
    }
  }

  @Override
  public NewManifest manifest() {
    return new NewManifest(id, length, List.copyOf(unstaged));
  }

  @Override
  public void close() {
    lease.close();
  }
}
