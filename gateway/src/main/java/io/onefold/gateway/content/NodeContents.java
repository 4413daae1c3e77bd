package io.onefold.gateway.content;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Packer;
import io.onefold.core.block.Scope;
import io.onefold.core.block.Splitter;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.Leases;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.member.Directory;
import io.onefold.core.member.Placement;
import io.onefold.core.node.Nodes;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.random.RandomGenerator;

/** Contents on the storage nodes. */
public final class NodeContents implements Contents, AutoCloseable {
  private final Catalog catalog;
  private final Leases leases;
  private final RandomGenerator random;
  private final Workers workers;
  private final ExtentWriter writer;
  private final ExtentReader reader;

  /** The random source must be safe for many threads. */
  public NodeContents(
      Catalog catalog,
      Nodes nodes,
      Directory directory,
      Placement placement,
      Leases leases,
      Packer packer,
      RandomGenerator random) {
    this(catalog, nodes, directory, placement, leases, packer, random, Workers.pool());
  }

  /** The same, working ahead on these threads, which it shuts down when it is closed. */
  public NodeContents(
      Catalog catalog,
      Nodes nodes,
      Directory directory,
      Placement placement,
      Leases leases,
      Packer packer,
      RandomGenerator random,
      ExecutorService threads) {
    this.workers = new Workers(threads);
    this.catalog = catalog;
    this.leases = leases;
    this.random = random;
    writer = new ExtentWriter(nodes, directory, placement, packer, workers);
    reader = new ExtentReader(catalog, nodes, directory, packer, workers, random);
  }

  @Override
  public Written write(InputStream body, Chunking chunking, Compression compression, Scope scope)
      throws IOException {
    Upload upload = new Upload(catalog, writer, workers, leases.open());
    try {
      upload.send(new Splitter(body, chunking, scope, random), compression);
      return upload;
    } catch (IOException | RuntimeException | Error e) {
      upload.close();
      throw e;
    }
  }

  @Override
  public InputStream read(ManifestId manifest, long from, long to, List<Extent> known) {
    return new Download(reader, workers, manifest, from, to, known);
  }

  @Override
  public void close() {
    workers.close();
  }
}
