package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.concurrent.MainProgram;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.ReferenceRelease;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.LevelDb;
import io.onefold.disk.NoRoomException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/**
 * Fills the file system of its argument through many nodes at once, beside a database that stands
 * for the catalog, and frees it again. Exits with 0 if all assertions hold.
 */
final class DiskFiller {
  private static final int NODES = 8;
  private static final int BLOCKS = 64;
  private static final int CATALOG_ROWS = 12_000;

  private final Random random = new Random(1);
  private final AtomicInteger seeds = new AtomicInteger();
  private final NodeFixture fixture;
  private final LevelDb catalog;

  private DiskFiller(NodeFixture fixture, LevelDb catalog) {
    this.fixture = fixture;
    this.catalog = catalog;
  }

  public static void main(String[] arguments) {
    MainProgram.runAndExit(() -> fillAndEmpty(Path.of(arguments[0])));
  }

  private static int fillAndEmpty(Path disk) {
    try (NodeFixture fixture = new NodeFixture(disk.resolve("bench"));
        LevelDb catalog = LevelDb.open(disk.resolve("catalog"), 4 << 20);
        LocalNodes nodes =
            LocalNodes.open(
                disk.resolve("nodes"),
                NODES,
                OptionalLong.empty(),
                fixture.context(),
                new Random(1))) {
      new DiskFiller(fixture, catalog).run(nodes.all());
    }
    return 0;
  }

  private void run(List<StorageNode> nodes) {
    // The nodes measured the disk while it was empty, and do not know of the catalog's growth.
    rewriteCatalog();
    List<CompletableFuture<List<UniqueName>>> fillers =
        nodes.stream()
            .map(
                node ->
                    CompletableFuture.supplyAsync(
                        () -> fill(node), work -> new Thread(work).start()))
            .toList();
    rewriteCatalog();
    List<List<UniqueName>> stored = fillers.stream().map(CompletableFuture::join).toList();
    assertThat(stored.stream().mapToLong(List::size).sum() * BLOCKS * NodeFixture.BLOCK)
        .isGreaterThan(32 << 20);
    assertThat(nodes).anyMatch(node -> node.report(true).full());

    rewriteCatalog();
    assertThat(catalog.compact()).isTrue();
    assertThatThrownBy(this::growCatalog).isInstanceOf(NoRoomException.class);
    catalog.close();

    for (int i = 0; i < NODES; i++) {
      List<ReferenceRelease> releases =
          stored.get(i).stream().map(name -> new ReferenceRelease(name, false)).toList();
      nodes
          .get(i)
          .handle(
              new ReferenceOrCopyRequest.ReleaseReferences(
                  NodeFixture.EPOCH.incarnation(), releases));
      nodes.get(i).handle(new MaintenanceRequest.Compact(true, 0));
    }
    for (StorageNode node : nodes) {
      assertThat(node.report(true).full()).isFalse();
      fixture.store(node, nextExtent());
    }
  }

  private List<UniqueName> fill(StorageNode node) {
    List<UniqueName> stored = new ArrayList<>();
    try {
      while (true) {
        stored.add(fixture.store(node, nextExtent()));
      }
    } catch (Refusal refusal) {
      assertThat(refusal.reason()).as(refusal.getMessage()).isEqualTo(RefusalReason.FULL);
      return stored;
    }
  }

  private List<Block> nextExtent() {
    return NodeFixture.extent(IntStream.generate(seeds::incrementAndGet).limit(BLOCKS).toArray());
  }

  /** Overwrites a tenth of the rows, or writes them all if there are none. */
  private void rewriteCatalog() {
    int stride = catalog.get(key(0)) == null ? 1 : 10;
    for (int first = 0; first < CATALOG_ROWS; first += 1_000) {
      commitRows(first, stride);
    }
  }

  private void growCatalog() {
    for (int first = CATALOG_ROWS; first < 20 * CATALOG_ROWS; first += 1_000) {
      commitRows(first, 1);
    }
  }

  private void commitRows(int first, int stride) {
    InMemoryKeyValueStore rows = new InMemoryKeyValueStore();
    for (int row = first; row < first + 1_000; row += stride) {
      byte[] value = new byte[1_000];
      random.nextBytes(value);
      rows.put(key(row), value);
    }
    catalog.commit(rows);
  }

  private static byte[] key(int row) {
    return TableKey.EMPTY.fixed('k', 1).fixed(row * 0x9E3779B1L, 4).bytes();
  }
}
