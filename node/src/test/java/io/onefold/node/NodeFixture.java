package io.onefold.node;

import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.NodeClient;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.node.ReferenceOrCopyRequest.ReplicaSpec;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Two real nodes, with helpers that send them requests. */
final class NodeFixture implements NodeClient, AutoCloseable {
  static final int BLOCK = 4096;
  static final Epoch EPOCH = new Epoch(1, 5);

  final Path folder;
  final StoredBlockCodec packer = new StoredBlockCodec();
  final AtomicLong nowMillis = new AtomicLong(1_700_000_000_000L);
  AcknowledgedCatalogState sessionStatus = new AcknowledgedCatalogState(EPOCH, false);
  OptionalLong capacity = OptionalLong.empty();
  StorageNode node;
  StorageNode peer;

  private final AtomicLong serial = new AtomicLong();
  private LocalNodes nodes;

  NodeFixture(Path folder) {
    this.folder = folder;
    open();
  }

  NodeDependencies context() {
    Clock clock =
        ((InstantSource) () -> Instant.ofEpochMilli(nowMillis.get())).withZone(ZoneOffset.UTC);
    return new NodeDependencies(this, () -> sessionStatus, packer, clock);
  }

  void open() {
    nodes = LocalNodes.open(folder, 2, capacity, context(), new Random());
    long first = FolderLabel.read(folder.resolve("000"), "node").orElseThrow().id();
    List<StorageNode> both =
        nodes.all().stream().sorted(comparing(one -> one.id().bits() != first)).toList();
    node = both.get(0);
    peer = both.get(1);
  }

  /** Raises the labels to the newest format. Until then the nodes write no recipe records. */
  void upgrade() {
    nodes.raiseFormat(Formats.NEWEST);
  }

  void restart() {
    whileStopped(() -> {});
  }

  void whileStopped(Runnable work) {
    nodes.close();
    work.run();
    open();
  }

  /** Returns an extent with one block of random bytes for each seed. */
  static List<Block> extent(int... seeds) {
    return IntStream.of(seeds)
        .mapToObj(
            seed -> {
              byte[] data = new byte[BLOCK];
              new Random(seed).nextBytes(data);
              return new Block(Fingerprint.sha256(data), data, 0, BLOCK);
            })
        .toList();
  }

  static ExtentRecipe recipe(List<Block> extent) {
    return ExtentRecipe.of(extent, DedupScope.CLUSTER);
  }

  ExtentReference reference() {
    UniqueName name = new UniqueName(EPOCH, 1, serial.incrementAndGet());
    return new ExtentReference(name, new ExtentPosition(new ManifestId(name), 0));
  }

  DataRequest.Store storeRequest(List<Block> extent) {
    return new DataRequest.Store(
        reference(), packer.pack(extent, Compression.ZSTD, DedupScope.CLUSTER));
  }

  UniqueName store(StorageNode on, List<Block> extent) {
    DataRequest.Store store = storeRequest(extent);
    on.handle(store);
    return store.reference().name();
  }

  ReferenceOrCopyRequest.Replicated replicate(List<Block> extent) {
    ReplicaSpec spec = new ReplicaSpec(recipe(extent), List.of(reference()), List.of(peer.id()));
    return node.handle(new ReferenceOrCopyRequest.Replicate(List.of(spec), true));
  }

  int release(UniqueName name) {
    return node.handle(
        new ReferenceOrCopyRequest.ReleaseReferences(
            EPOCH.incarnation(), List.of(new ReferenceRelease(name, false))));
  }

  void assertReads(List<Block> extent) {
    ExtentRecipe recipe = recipe(extent);
    DataRequest.Slice slice =
        node.handle(new DataRequest.Read(recipe.fingerprint(), 0, recipe.length()));
    assertThat(
            slice.blocks().split().stream()
                .map(packer::unpack)
                .map(
                    bytes ->
                        DedupScope.CLUSTER.fingerprint(
                            bytes.array(), bytes.arrayOffset(), bytes.remaining())))
        .containsExactlyElementsOf(extent.stream().map(Block::fingerprint).toList());
  }

  long storedBlocks() {
    return node.report(true).storedBytes() / BLOCK;
  }

  Path packs() {
    return folder.resolve("000/packs");
  }

  void flipByte(long offset) throws IOException {
    Path pack = DurableFiles.list(packs()).get(0);
    byte[] bytes = Files.readAllBytes(pack);
    bytes[(int) offset] ^= 0x40;
    Files.write(pack, bytes);
  }

  void compact() {
    assertThat(node.handle(new MaintenanceRequest.Compact(true, 0))).isEmpty();
  }

  @Override
  public <R> R call(NodeId id, DataRequest<R> request) {
    return (id.equals(node.id()) ? node : peer).handle(request);
  }

  @Override
  public <R> CompletableFuture<R> ask(NodeId id, ControlRequest<R> request) {
    throw new AssertionError("nodes send each other no control messages");
  }

  @Override
  public void close() {
    nodes.close();
    packer.close();
  }
}
