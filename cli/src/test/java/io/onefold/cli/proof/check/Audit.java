package io.onefold.cli.proof.check;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.Recipe;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Position;
import io.onefold.core.member.Member;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.disk.Folders;
import io.onefold.disk.Label;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.Index;
import io.onefold.node.pack.DiskPackFolder;
import io.onefold.node.pack.Location;
import io.onefold.node.pack.PackFolder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * Counts everything on a node anew, and compares that with its index, its packs and the catalog.
 */
public record Audit(NodeId node, View index, PackFolder packs) {
  /** Every entry of every manifest. */
  public static List<Entry> entries(Catalog catalog) {
    List<NodeId> nodes =
        catalog.query(new ClusterQuery.Members()).stream().map(Member::id).toList();
    List<Entry> entries = new ArrayList<>();
    Optional<Position> from = Optional.of(Position.START);
    while (from.isPresent()) {
      ManifestQuery.EntryPage page = catalog.query(new ManifestQuery.EntriesOn(nodes, from.get()));
      entries.addAll(page.entries());
      from = page.next();
    }
    return entries;
  }

  /** Audits the nodes in the data folder of a process that is stopped. */
  public static void requireExact(Path data, List<Entry> entries) {
    List<Path> folders = Folders.list(data.resolve("nodes"));
    assertThat(folders).isNotEmpty();
    for (Path folder : folders) {
      try (LevelDb index = LevelDb.open(folder.resolve("index"), 1 << 20)) {
        NodeId node = new NodeId(Label.read(folder, "node").orElseThrow().id());
        new Audit(node, index, new DiskPackFolder(folder.resolve("packs"))).requireExact(entries);
      }
    }
  }

  /**
   * For a cluster that is idle, scrubbed and reclaimed: not one row or byte too few or too many.
   */
  public void requireExact(List<Entry> entries) {
    requireNoStrays(entries);
    requireSoundBlocks();
    Map<Fingerprint, Long> references =
        Index.REFERENCES.all(index).stream()
            .collect(groupingBy(row -> row.value().extent(), Collectors.counting()));
    Map<Fingerprint, Index.ExtentRow> extents = byFingerprint(Index.EXTENTS, row -> row);
    Map<Fingerprint, Long> uses =
        extents.values().stream()
            .flatMap(row -> row.recipe().distinctBlocks().stream())
            .collect(groupingBy(Recipe.Part::fingerprint, Collectors.counting()));
    assertThat(byFingerprint(Index.EXTENTS, Index.ExtentRow::references))
        .as("extents of %s", node)
        .isEqualTo(references);
    assertThat(byFingerprint(Index.BLOCKS, Index.BlockRow::uses))
        .as("blocks of %s", node)
        .isEqualTo(uses);
    assertThat(Index.CLAIMANTS.all(index)).hasSameSizeAs(Index.REFERENCES.all(index));
    assertThat(Index.totals(index).extents()).isEqualTo(extents.size());
    requireExactSpace(byFingerprint(Index.BLOCKS, row -> row).values());
    requireExactHints(extents.values());
  }

  private void requireExactHints(Collection<Index.ExtentRow> extents) {
    assertThat(Index.ARRIVALS.all(index).stream().map(row -> row.key().reader().number()).toList())
        .isEqualTo(
            extents.stream()
                .map(Index.ExtentRow::born)
                .filter(stamp -> stamp != 0)
                .sorted()
                .toList());
    assertThat(Index.REPEATS.all(index).stream().map(row -> row.key().reader().number()).toList())
        .isEqualTo(
            extents.stream()
                .map(Index.ExtentRow::repeated)
                .filter(stamp -> stamp != 0)
                .sorted()
                .toList());
    assertThat(Index.FEATURES.count(index, Integer.MAX_VALUE))
        .isEqualTo(extents.stream().mapToInt(row -> row.recipe().features().size()).sum());
  }

  /** Holds at every moment: the node has each reference that the catalog names. */
  public void requireNamedReferences(List<Entry> entries) {
    named(entries)
        .forEach(
            (name, wanted) -> {
              if (!Index.REFERENCES.get(index, name.key()).equals(Optional.of(wanted))) {
                throw new AssertionError(
                    "the catalog names reference " + name + ", which node " + node + " lacks");
              }
            });
  }

  public void requireNoStrays(List<Entry> entries) {
    requireNamedReferences(entries);
    Set<Name> named = named(entries).keySet();
    assertThat(
            Index.REFERENCES.all(index).stream()
                .map(row -> Name.read(row.key().reader()))
                .filter(name -> !named.contains(name)))
        .as("references that node %s has leaked", node)
        .isEmpty();
  }

  /** Holds at every moment on a sound disk: each block is where the index says. */
  public void requireSoundBlocks() {
    byFingerprint(Index.BLOCKS, Index.BlockRow::location)
        .forEach(
            (block, at) -> {
              byte[] bytes = new byte[at.size()];
              try (PackFolder.Source pack = packs.open(at.pack())) {
                pack.read(at.offset(), bytes, 0, bytes.length);
              } catch (IOException e) {
                throw new AssertionError("node " + node + " cannot read " + at, e);
              }
              if (!new PackedBlock(bytes, 0, bytes.length).isIntact(block)) {
                throw new AssertionError("node " + node + " has lost the block at " + at);
              }
            });
  }

  private void requireExactSpace(Collection<Index.BlockRow> blocks) {
    Map<Long, Long> live =
        blocks.stream()
            .map(Index.BlockRow::location)
            .collect(groupingBy(Location::pack, Collectors.summingLong(Location::size)));
    Map<Long, Long> counted =
        Index.LIVE_BYTES.all(index).stream()
            .collect(toMap(row -> row.key().reader().number(), Table.Row::value));
    assertThat(counted).as("live bytes of %s", node).isEqualTo(live);
    assertThat(Index.totals(index).storedBytes())
        .isEqualTo(blocks.stream().mapToLong(Index.BlockRow::length).sum());
    try {
      assertThat(packs.list()).as("sizes of the packs of %s", node).isEqualTo(live);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Map<Name, Index.ReferenceRow> named(List<Entry> entries) {
    Map<Name, Index.ReferenceRow> named = new HashMap<>();
    for (Entry entry : entries) {
      entry.extent().replicas().stream()
          .filter(replica -> replica.node().equals(node))
          .forEach(
              replica ->
                  named.put(
                      replica.reference(),
                      new Index.ReferenceRow(entry.extent().fingerprint(), entry.position())));
    }
    return named;
  }

  private <V, T> Map<Fingerprint, T> byFingerprint(Table<V> table, Function<V, T> part) {
    return table.all(index).stream()
        .collect(toMap(row -> Index.fingerprint(row.key()), row -> part.apply(row.value())));
  }
}
