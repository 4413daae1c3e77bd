package io.onefold.systemtest.audit;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.topology.NodeRecord;
import io.onefold.disk.DurableFiles;
import io.onefold.disk.FolderLabel;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.IndexTables;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.DiskPackFolder;
import io.onefold.node.pack.PackFolder;
import io.onefold.node.pack.RecipeRecord;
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
import java.util.stream.Stream;

/** Recomputes a node's counts, and checks that its index, its packs and the catalog agree. */
public record NodeAudit(NodeId node, KeyValueView index, PackFolder packs) {
  /** Every entry of every manifest. */
  public static List<ManifestEntry> entries(Catalog catalog) {
    List<NodeId> nodes =
        catalog.query(new ClusterQuery.Members()).stream().map(NodeRecord::id).toList();
    List<ManifestEntry> entries = new ArrayList<>();
    Optional<ExtentPosition> from = Optional.of(ExtentPosition.START);
    while (from.isPresent()) {
      ManifestQuery.EntryPage page = catalog.query(new ManifestQuery.EntriesOn(nodes, from.get()));
      entries.addAll(page.entries());
      from = page.next();
    }
    return entries;
  }

  /** Audits the nodes in the data folder of a process that is stopped. */
  public static void requireExact(Path data, List<ManifestEntry> entries) {
    List<Path> folders = DurableFiles.list(data.resolve("nodes"));
    assertThat(folders).isNotEmpty();
    for (Path folder : folders) {
      try (LevelDb index = LevelDb.open(folder.resolve("index"), 1 << 20)) {
        FolderLabel label = FolderLabel.read(folder, "node").orElseThrow();
        NodeAudit audit =
            new NodeAudit(
                new NodeId(label.id()), index, new DiskPackFolder(folder.resolve("packs")));
        audit.requireExact(entries);
        if (label.format() > Formats.FIRST) {
          audit.requireRecipeRecords();
        }
      }
    }
  }

  /**
   * Asserts that no row or byte is missing or extra. The cluster must be idle, scrubbed and
   * reclaimed.
   */
  public void requireExact(List<ManifestEntry> entries) {
    requireNoStrays(entries);
    requireIntactBlocks();
    Map<Fingerprint, Long> references =
        IndexTables.REFERENCES.all(index).stream()
            .collect(groupingBy(row -> row.value().extent(), Collectors.counting()));
    Map<Fingerprint, IndexTables.ExtentRow> extents =
        byFingerprint(IndexTables.EXTENTS, row -> row);
    Map<Fingerprint, Long> uses =
        extents.values().stream()
            .flatMap(row -> row.recipe().distinctBlocks().stream())
            .collect(groupingBy(ExtentRecipe.Part::fingerprint, Collectors.counting()));
    assertThat(byFingerprint(IndexTables.EXTENTS, IndexTables.ExtentRow::references))
        .as("extents of %s", node)
        .isEqualTo(references);
    assertThat(byFingerprint(IndexTables.BLOCKS, IndexTables.BlockRow::uses))
        .as("blocks of %s", node)
        .isEqualTo(uses);
    assertThat(IndexTables.CLAIMANTS.all(index)).hasSameSizeAs(IndexTables.REFERENCES.all(index));
    assertThat(IndexTables.totals(index).extents()).isEqualTo(extents.size());
    requireExactSpace(byFingerprint(IndexTables.BLOCKS, row -> row).values(), extents.values());
    requireExactHints(extents.values());
  }

  private void requireExactHints(Collection<IndexTables.ExtentRow> extents) {
    assertThat(
            IndexTables.ARRIVALS.all(index).stream()
                .map(row -> row.key().reader().number())
                .toList())
        .isEqualTo(
            extents.stream()
                .map(IndexTables.ExtentRow::born)
                .filter(stamp -> stamp != 0)
                .sorted()
                .toList());
    assertThat(
            IndexTables.REPEATS.all(index).stream()
                .map(row -> row.key().reader().number())
                .toList())
        .isEqualTo(
            extents.stream()
                .map(IndexTables.ExtentRow::repeated)
                .filter(stamp -> stamp != 0)
                .sorted()
                .toList());
    assertThat(IndexTables.FEATURES.count(index, Integer.MAX_VALUE))
        .isEqualTo(extents.stream().mapToInt(row -> row.recipe().features().size()).sum());
    assertThat(IndexTables.SKETCHES.count(index, Integer.MAX_VALUE))
        .isEqualTo(extents.stream().mapToInt(row -> row.recipe().sketch().size()).sum());
  }

  /** Holds at every moment: the node has each reference that the catalog names. */
  public void requireNamedReferences(List<ManifestEntry> entries) {
    named(entries)
        .forEach(
            (name, wanted) -> {
              if (!IndexTables.REFERENCES.get(index, name.key()).equals(Optional.of(wanted))) {
                throw new AssertionError(
                    "the catalog names reference " + name + ", which node " + node + " lacks");
              }
            });
  }

  /**
   * Holds even while a rebuilt index gets its references back: the node has each extent that the
   * catalog names.
   */
  public void requireNamedExtents(List<ManifestEntry> entries) {
    for (IndexTables.ReferenceRow wanted : named(entries).values()) {
      if (IndexTables.EXTENTS.get(index, wanted.extent().key()).isEmpty()) {
        throw new AssertionError(
            "the catalog names extent " + wanted.extent() + ", which node " + node + " lacks");
      }
    }
  }

  public void requireNoStrays(List<ManifestEntry> entries) {
    requireNamedReferences(entries);
    Set<UniqueName> named = named(entries).keySet();
    assertThat(
            IndexTables.REFERENCES.all(index).stream()
                .map(row -> UniqueName.read(row.key().reader()))
                .filter(name -> !named.contains(name)))
        .as("references that node %s has leaked", node)
        .isEmpty();
  }

  /** Holds at every moment on an undamaged disk: each block is intact, where the index says. */
  public void requireIntactBlocks() {
    byFingerprint(IndexTables.BLOCKS, IndexTables.BlockRow::location)
        .forEach(
            (block, at) -> {
              if (!new PackedBlock(read(at), 0, at.size()).isIntact(block)) {
                throw new AssertionError("node " + node + " has lost the block at " + at);
              }
            });
  }

  /**
   * Holds at every moment on an undamaged disk of format 2: the packs have each extent's recipe.
   */
  public void requireRecipeRecords() {
    byFingerprint(IndexTables.EXTENTS, row -> row)
        .forEach(
            (extent, row) -> {
              if (row.recipeRecord()
                  .flatMap(at -> RecipeRecord.at(read(at), 0))
                  .filter(record -> record.describes(extent, row.recipe()))
                  .isEmpty()) {
                throw new AssertionError(
                    "node " + node + " has no recipe record of extent " + extent);
              }
            });
  }

  private byte[] read(BlockLocation at) {
    byte[] bytes = new byte[at.size()];
    try (PackFolder.Source pack = packs.open(at.pack())) {
      pack.read(at.offset(), bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new AssertionError("node " + node + " cannot read " + at, e);
    }
    return bytes;
  }

  private void requireExactSpace(
      Collection<IndexTables.BlockRow> blocks, Collection<IndexTables.ExtentRow> extents) {
    Map<Long, Long> live =
        Stream.concat(
                blocks.stream().map(IndexTables.BlockRow::location),
                extents.stream().flatMap(row -> row.recipeRecord().stream()))
            .collect(groupingBy(BlockLocation::pack, Collectors.summingLong(BlockLocation::size)));
    Map<Long, Long> counted =
        IndexTables.LIVE_BYTES.all(index).stream()
            .collect(toMap(row -> row.key().reader().number(), Table.Row::value));
    assertThat(counted).as("live bytes of %s", node).isEqualTo(live);
    assertThat(IndexTables.totals(index).storedBytes())
        .isEqualTo(blocks.stream().mapToLong(IndexTables.BlockRow::length).sum());
    try {
      assertThat(packs.list()).as("sizes of the packs of %s", node).isEqualTo(live);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Map<UniqueName, IndexTables.ReferenceRow> named(List<ManifestEntry> entries) {
    Map<UniqueName, IndexTables.ReferenceRow> named = new HashMap<>();
    for (ManifestEntry entry : entries) {
      entry.extent().replicas().stream()
          .filter(replica -> replica.node().equals(node))
          .forEach(
              replica ->
                  named.put(
                      replica.reference(),
                      new IndexTables.ReferenceRow(
                          entry.extent().storedKey(entry.extent().replicas().indexOf(replica)),
                          entry.position())));
    }
    return named;
  }

  private <V, T> Map<Fingerprint, T> byFingerprint(Table<V> table, Function<V, T> part) {
    return table.all(index).stream()
        .collect(toMap(row -> IndexTables.fingerprint(row.key()), row -> part.apply(row.value())));
  }
}
