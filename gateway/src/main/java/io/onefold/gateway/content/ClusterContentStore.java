package io.onefold.gateway.content;

import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.encryption.AuthenticatedCipher;
import io.onefold.core.manifest.EpochLeaseSource;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.WriteEncodingOptions;
import io.onefold.core.node.NodeClient;
import io.onefold.core.topology.PlacementPolicy;
import io.onefold.core.topology.TopologyProvider;
import io.onefold.gateway.chunking.Chunker;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.random.RandomGenerator;

/**
 * The {@link ContentStore} that keeps data on the cluster's storage nodes. Thread-safe. Cluster
 * failures are thrown as {@code Refusal}.
 */
public final class ClusterContentStore implements ContentStore, AutoCloseable {
  private final Catalog catalog;
  private final TopologyProvider directory;
  private final EpochLeaseSource leases;
  private final StoredBlockCodec packer;
  private final RandomGenerator random;
  private final TransferResources transfers;
  private final ExtentWriter writer;
  private final InlineDedupWriter inlineWriter;
  private final ExtentReader reader;

  /** The random source must be safe for many threads. */
  public ClusterContentStore(
      Catalog catalog,
      NodeClient nodes,
      TopologyProvider directory,
      PlacementPolicy placement,
      EpochLeaseSource leases,
      StoredBlockCodec packer,
      RandomGenerator random) {
    this(
        catalog,
        nodes,
        directory,
        placement,
        leases,
        packer,
        random,
        TransferResources.newExecutor(),
        Waiter.BLOCKING);
  }

  /** Runs background transfers on {@code threads}, which {@link #close} shuts down. */
  public ClusterContentStore(
      Catalog catalog,
      NodeClient nodes,
      TopologyProvider directory,
      PlacementPolicy placement,
      EpochLeaseSource leases,
      StoredBlockCodec packer,
      RandomGenerator random,
      ExecutorService threads,
      Waiter waiter) {
    this.transfers = new TransferResources(threads);
    this.catalog = catalog;
    this.directory = directory;
    this.leases = leases;
    this.packer = packer;
    this.random = random;
    writer =
        new ExtentWriter(
            new PlacementBatchSender(nodes, directory, placement, transfers), packer, waiter);
    inlineWriter = new InlineDedupWriter(nodes, placement, packer, writer);
    reader = new ExtentReader(catalog, nodes, directory, packer, transfers, random);
  }

  private ClusterContentStore(ClusterContentStore shared, StoredBlockCodec packer) {
    this.transfers = shared.transfers;
    this.catalog = shared.catalog;
    this.directory = shared.directory;
    this.leases = shared.leases;
    this.packer = packer;
    this.random = shared.random;
    writer = new ExtentWriter(shared.writer, packer);
    inlineWriter = shared.inlineWriter;
    reader = new ExtentReader(shared.reader, packer);
  }

  @Override
  public ContentStore withCustomerKey(AuthenticatedCipher cipher) {
    return new ClusterContentStore(this, packer.withCustomerKey(cipher));
  }

  @Override
  public Written write(InputStream body, WriteEncodingOptions storage, boolean inline)
      throws IOException {
    Optional<WriteEncodingOptions> recorded =
        Optional.of(storage)
            .filter(
                any ->
                    storage.scope().isEncrypted()
                        || directory.topology().cluster().format() > Formats.FIRST);
    Chunker chunker = new Chunker(body, storage.chunking(), packer.hasher(storage.scope()), random);
    ExtentSink sink = inline && chunker.scope().deduplicates() ? inlineWriter : writer;
    StreamUploader uploader = new StreamUploader(catalog, sink, transfers, leases.open(), recorded);
    try {
      uploader.send(chunker, storage.compression());
      return uploader;
    } catch (IOException | RuntimeException | Error e) {
      uploader.close();
      throw e;
    }
  }

  @Override
  public InputStream read(ManifestId manifest, long from, long to, List<Extent> known) {
    return new ReadAheadStream(reader, transfers, manifest, from, to, known);
  }

  /**
   * Writes a manifest's bytes again. The caller must hold a lease until it has committed the
   * result.
   */
  public NewManifest copy(ManifestId source, long length, WriteEncodingOptions storage) {
    try (InputStream bytes = read(source, 0, length, List.of());
        Written written = write(bytes, storage, false)) {
      return written.manifest();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public InlineDedupTotals inlineTotals() {
    return inlineWriter.totals();
  }

  @Override
  public void close() {
    transfers.close();
  }
}
