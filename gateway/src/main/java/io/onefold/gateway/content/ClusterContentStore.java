package io.onefold.gateway.content;

import io.onefold.core.block.BlockPacker;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.manifest.EpochLeases;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.node.NodeClient;
import io.onefold.core.topology.NodeDirectory;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.gateway.chunking.Chunker;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.random.RandomGenerator;

/** Contents on the storage nodes. */
public final class ClusterContentStore implements ContentStore, AutoCloseable {
  private final Catalog catalog;
  private final EpochLeases leases;
  private final RandomGenerator random;
  private final TransferPool workers;
  private final ExtentWriter writer;
  private final ExtentReader reader;

  /** The random source must be safe for many threads. */
  public ClusterContentStore(
      Catalog catalog,
      NodeClient nodes,
      NodeDirectory directory,
      PlacementPolicy placement,
      EpochLeases leases,
      BlockPacker packer,
      RandomGenerator random) {
    this(catalog, nodes, directory, placement, leases, packer, random, TransferPool.pool());
  }

  /** The same, working ahead on these threads, which it shuts down when it is closed. */
  public ClusterContentStore(
      Catalog catalog,
      NodeClient nodes,
      NodeDirectory directory,
      PlacementPolicy placement,
      EpochLeases leases,
      BlockPacker packer,
      RandomGenerator random,
      ExecutorService threads) {
    this.workers = new TransferPool(threads);
    this.catalog = catalog;
    this.leases = leases;
    this.random = random;
    writer = new ExtentWriter(nodes, directory, placement, packer, workers);
    reader = new ExtentReader(catalog, nodes, directory, packer, workers, random);
  }

  @Override
  public Written write(
      InputStream body, Chunking chunking, Compression compression, DedupScope scope)
      throws IOException {
    StreamUploader upload = new StreamUploader(catalog, writer, workers, leases.open());
    try {
      upload.send(new Chunker(body, chunking, scope, random), compression);
      return upload;
    } catch (IOException | RuntimeException | Error e) {
      upload.close();
      throw e;
    }
  }

  @Override
  public InputStream read(ManifestId manifest, long from, long to, List<Extent> known) {
    return new ReadAheadStream(reader, workers, manifest, from, to, known);
  }

  @Override
  public void close() {
    workers.close();
  }
}
