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
import io.onefold.core.namespace.StorageOptions;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.chunking.Chunker;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Uploads one stream to the nodes. The caller's thread chunks and fingerprints; pool threads
 * compress and send. Not thread-safe. A failed extent write fails the upload. Closing it closes the
 * epoch lease.
 */
final class StreamUploader implements ContentStore.Written {
  /**
   * Enough extents to keep chunking while a node waits for its disk. {@link TransferPool} bounds
   * the bytes.
   */
  private static final int MAX_IN_FLIGHT = 16;

  /**
   * Extents are staged in the catalog in batches, so that an upload of any size takes little
   * memory.
   */
  private static final int STAGE_BATCH_EXTENTS = 256;

  private final Catalog catalog;
  private final ExtentSink writer;
  private final TransferPool transfers;
  private final EpochLease lease;
  private final ManifestId id;
  private final Optional<StorageOptions> storage;
  private final Deque<CompletableFuture<Extent>> inFlight = new ArrayDeque<>();
  private final List<Extent> unstaged = new ArrayList<>();
  private long length;

  StreamUploader(
      Catalog catalog,
      ExtentSink writer,
      TransferPool transfers,
      EpochLease lease,
      Optional<StorageOptions> storage) {
    this.storage = storage;
    this.catalog = catalog;
    this.writer = writer;
    this.transfers = transfers;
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
      inFlight.add(
          chunker.hasNext() && transfers.tryReserve(bytes)
              ? transfers.submit(write).whenComplete((extent, failure) -> transfers.release(bytes))
              : TransferPool.runOnCaller(write));
      while (inFlight.size() >= MAX_IN_FLIGHT
          || (!inFlight.isEmpty() && inFlight.element().isDone())) {
        awaitOldestWrite();
      }
    }
    while (!inFlight.isEmpty()) {
      awaitOldestWrite();
    }
  }

  private void awaitOldestWrite() {
    unstaged.add(Refusal.join(inFlight.remove()));
    if (unstaged.size() == STAGE_BATCH_EXTENTS) {
      catalog.change(new ManifestChange.Stage(id, List.copyOf(unstaged)));
      unstaged.clear();
    }
  }

  @Override
  public NewManifest manifest() {
    return new NewManifest(id, length, List.copyOf(unstaged), storage);
  }

  @Override
  public void close() {
    lease.close();
  }
}
