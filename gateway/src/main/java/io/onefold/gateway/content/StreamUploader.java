package io.onefold.gateway.content;

import io.onefold.core.block.Compression;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.manifest.EpochLease;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.chunking.Chunker;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * Uploads one stream to the nodes. The caller's thread chunks and fingerprints; pool threads
 * compress and send. Not thread-safe. A failed extent write fails the upload. Closing it closes the
 * epoch lease.
 */
final class StreamUploader implements ContentStore.Written {
  /**
   * @param written weak, because a finished write has given back its budget, and may wait long
   *     behind a slow one
   */
  private record Write(
      int extents,
      WeakReference<List<ChunkedExtent>> written,
      CompletableFuture<List<Extent>> result) {}

  /**
   * Enough extents to keep chunking while a node waits for its disk. {@link TransferResources}
   * bounds the bytes.
   */
  private static final int MAX_IN_FLIGHT = 16;

  /**
   * The extents that begin within this many bytes are sent one by one, so that a short upload uses
   * many disks at once. Later ones form placement batches no longer than the longest extent.
   */
  private static final int UNBATCHED_BYTES = 4 << 20;

  /**
   * Extents are staged in the catalog in batches, so that an upload of any size takes little
   * memory.
   */
  private static final int STAGE_BATCH_EXTENTS = 256;

  private final Catalog catalog;
  private final ExtentSink writer;
  private final TransferResources transfers;
  private final EpochLease lease;
  private final ManifestId id;
  private final Optional<WriteEncodingOptions> storage;
  private final Deque<Write> inFlight = new ArrayDeque<>();
  private final List<Extent> unstaged = new ArrayList<>();

  /** The placement batch that is being gathered. */
  private final List<ChunkedExtent> batch = new ArrayList<>();

  /** The bytes that {@link #batch} has reserved in the transfer pool. */
  private int reserved;

  private long length;

  StreamUploader(
      Catalog catalog,
      ExtentSink writer,
      TransferResources transfers,
      EpochLease lease,
      Optional<WriteEncodingOptions> storage) {
    this.storage = storage;
    this.catalog = catalog;
    this.writer = writer;
    this.transfers = transfers;
    this.lease = lease;
    this.id = new ManifestId(lease.nextName());
  }

  void send(Chunker chunker, Compression compression) throws IOException {
    Function<List<ChunkedExtent>, List<Extent>> write =
        extents -> writer.write(lease, extents, compression, chunker.scope());
    while (chunker.hasNext()) {
      ChunkedExtent extent = new ChunkedExtent(new ExtentPosition(id, length), chunker.next());
      int bytes = extent.length();
      length += bytes;
      if (reserved + bytes > Extent.MAX_BYTES) {
        startBatch(write, transfers::execute);
      }
      batch.add(extent);
      if (chunker.hasNext() && transfers.tryReserve(bytes)) {
        reserved += bytes;
        if (!mayWaitForNext(extent)) {
          startBatch(write, transfers::execute);
        }
      } else {
        startBatch(write, Runnable::run);
      }
      while (extentsInFlight() >= MAX_IN_FLIGHT
          || (!inFlight.isEmpty() && inFlight.element().result().isDone())) {
        awaitOldestWrite(chunker);
      }
    }
    while (!inFlight.isEmpty()) {
      awaitOldestWrite(chunker);
    }
  }

  /** A slow client keeps its batch waiting, so batches get only half of the budget. */
  private boolean mayWaitForNext(ChunkedExtent extent) {
    return extent.position().offset() >= UNBATCHED_BYTES
        && writer.sendsBatches()
        && transfers.isHalfFree();
  }

  private void startBatch(Function<List<ChunkedExtent>, List<Extent>> write, Executor thread) {
    List<ChunkedExtent> extents = List.copyOf(batch);
    int bytes = reserved;
    CompletableFuture<List<Extent>> result =
        CompletableFuture.supplyAsync(() -> write.apply(extents), thread);
    batch.clear();
    reserved = 0;
    inFlight.add(
        new Write(
            extents.size(),
            new WeakReference<>(extents),
            result.whenComplete((written, failure) -> transfers.release(bytes))));
  }

  private int extentsInFlight() {
    return inFlight.stream().mapToInt(Write::extents).sum();
  }

  private void awaitOldestWrite(Chunker chunker) {
    Write oldest = inFlight.remove();
    unstaged.addAll(Refusal.join(oldest.result()));
    List<ChunkedExtent> written = oldest.written().get();
    if (written != null) {
      written.forEach(extent -> chunker.recycle(extent.blocks()));
    }
    if (unstaged.size() >= STAGE_BATCH_EXTENTS) {
      List<Extent> staged = unstaged.subList(0, STAGE_BATCH_EXTENTS);
      catalog.change(new ManifestChange.Stage(id, List.copyOf(staged)));
      staged.clear();
    }
  }

  @Override
  public NewManifest manifest() {
    return new NewManifest(id, length, List.copyOf(unstaged), storage);
  }

  @Override
  public void close() {
    transfers.release(reserved);
    reserved = 0;
    lease.close();
  }
}
