package io.onefold.node;

import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.Packer;
import io.onefold.core.block.Recipe;
import io.onefold.core.block.Scope;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Position;
import io.onefold.core.manifest.Reference;
import io.onefold.core.manifest.Release;
import io.onefold.core.member.Standing;
import io.onefold.core.node.ControlRequest;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.Nodes;
import io.onefold.core.node.ReferenceRequest;
import io.onefold.core.node.ReferenceRequest.Adoption;
import io.onefold.core.node.UpkeepRequest;
import io.onefold.disk.Folders;
import io.onefold.disk.Label;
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

/** Two real nodes, and short ways to ask things of them. */
final class Bench implements Nodes, AutoCloseable {
  static final int BLOCK = 4096;
  static final Epoch EPOCH = new Epoch(1, 5);

  final Path folder;
  final Packer packer = new Packer();
  final AtomicLong nowMillis = new AtomicLong(1_700_000_000_000L);
  Standing standing = new Standing(EPOCH, false);
  OptionalLong capacity = OptionalLong.empty();
  StorageNode node;
  StorageNode peer;

  private final AtomicLong serial = new AtomicLong();
  private LocalNodes nodes;

  Bench(Path folder) {
    this.folder = folder;
    open();
  }

  Surroundings surroundings() {
    Clock clock =
        ((InstantSource) () -> Instant.ofEpochMilli(nowMillis.get())).withZone(ZoneOffset.UTC);
    return new Surroundings(this, () -> standing, packer, clock);
  }

  void open() {
    nodes = LocalNodes.open(folder, 2, capacity, surroundings(), new Random());
    long first = Label.read(folder.resolve("000"), "node").orElseThrow().id();
    List<StorageNode> both =
        nodes.all().stream().sorted(comparing(one -> one.id().bits() != first)).toList();
    node = both.get(0);
    peer = both.get(1);
  }

  void restart() {
    whileStopped(() -> {});
  }

  void whileStopped(Runnable work) {
    nodes.close();
    work.run();
    open();
  }

  /** An extent with a block of noise for each seed. */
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

  static Recipe recipe(List<Block> extent) {
    return Recipe.of(extent, Scope.CLUSTER);
  }

  Reference reference() {
    Name name = new Name(EPOCH, 1, serial.incrementAndGet());
    return new Reference(name, new Position(new ManifestId(name), 0));
  }

  DataRequest.Store storing(List<Block> extent) {
    return new DataRequest.Store(reference(), packer.pack(extent, Compression.ZSTD, Scope.CLUSTER));
  }

  Name store(StorageNode on, List<Block> extent) {
    DataRequest.Store store = storing(extent);
    on.handle(store);
    return store.reference().name();
  }

  ReferenceRequest.Adopted adopt(List<Block> extent) {
    Adoption adoption = new Adoption(recipe(extent), List.of(reference()), List.of(peer.id()));
    return node.handle(new ReferenceRequest.Adopt(List.of(adoption), true));
  }

  int release(Name name) {
    return node.handle(
        new ReferenceRequest.LetGo(EPOCH.incarnation(), List.of(new Release(name, false))));
  }

  void assertReads(List<Block> extent) {
    Recipe recipe = recipe(extent);
    DataRequest.Slice slice =
        node.handle(new DataRequest.Read(recipe.fingerprint(), 0, recipe.length()));
    assertThat(
            slice.blocks().split().stream()
                .map(packer::unpack)
                .map(
                    bytes ->
                        Scope.CLUSTER.fingerprint(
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
    Path pack = Folders.list(packs()).get(0);
    byte[] bytes = Files.readAllBytes(pack);
    bytes[(int) offset] ^= 0x40;
    Files.write(pack, bytes);
  }

  void compact() {
    assertThat(node.handle(new UpkeepRequest.Compact(true, 0))).isEmpty();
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
