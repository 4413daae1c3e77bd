package io.onefold.systemtest.audit;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.codec.Since;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.rpc.Done;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Recomputes a catalog's counts and compares them with the stored ones. The catalog must have no
 * multipart uploads and no old versions.
 */
public record CatalogAudit(KeyValueView catalog) {
  /** A manifest's row, as it is stored. */
  public record Header(
      long length,
      long users,
      boolean committed,
      @Since(value = 2, byDefault = 1) boolean allowsPatches) {}

  public static final Table<Header> HEADERS = new Table<>('M', Header.class);
  public static final Table<Long> BY_NODES = new Table<>('P', Long.class);
  public static final Table<LogicalUsage> USAGE = new Table<>('c', LogicalUsage.class);

  public void requireExact(List<ManifestEntry> entries) {
    List<ObjectContent> contents =
        VersionTables.CURRENT.all(catalog).stream()
            .flatMap(row -> row.value().content().stream())
            .toList();
    Map<UniqueName, Long> users =
        HEADERS.all(catalog).stream()
            .filter(row -> row.value().users() != 0)
            .collect(toMap(row -> UniqueName.read(row.key().reader()), row -> row.value().users()));
    assertThat(users)
        .as("users of manifests")
        .isEqualTo(
            contents.stream()
                .collect(
                    groupingBy(
                        content -> ((ObjectManifests.Single) content.layout()).manifest().name(),
                        counting())));
    assertThat(
            USAGE.all(catalog).stream()
                .map(Table.Row::value)
                .reduce(LogicalUsage.NONE, LogicalUsage::plus))
        .isEqualTo(
            new LogicalUsage(
                contents.size(), contents.stream().mapToLong(ObjectContent::size).sum()));
    Map<Set<NodeId>, Long> byNodes =
        BY_NODES.all(catalog).stream().collect(toMap(row -> nodes(row.key()), Table.Row::value));
    assertThat(byNodes)
        .as("extents by their nodes")
        .isEqualTo(
            entries.stream()
                .filter(entry -> entry.extent().stripe().isEmpty())
                .collect(groupingBy(entry -> Set.copyOf(entry.extent().nodes()), counting())));
    requireExactLayouts(entries);
    new PatchAudit(catalog).requireExact(entries);
  }

  private void requireExactLayouts(List<ManifestEntry> entries) {
    CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
    Map<ExtentNodeLayout, List<ManifestEntry>> byLayout =
        entries.stream().collect(groupingBy(entry -> entry.extent().layout()));
    assertThat(rules.answer(catalog, new ManifestQuery.SealedLayouts()))
        .containsExactlyInAnyOrderElementsOf(
            byLayout.entrySet().stream()
                .filter(group -> group.getKey().isSealed())
                .map(
                    group -> new ManifestQuery.LayoutCount(group.getKey(), group.getValue().size()))
                .toList());
    assertThat(new Table<>('H', Done.class).all(catalog))
        .as("the index by layout")
        .hasSameSizeAs(entries);
    byLayout.forEach(
        (layout, group) ->
            assertThat(group)
                .startsWith(
                    rules
                        .answer(
                            catalog, new ManifestQuery.EntriesWith(layout, ExtentPosition.START))
                        .entries()
                        .toArray(ManifestEntry[]::new)));
    assertThat(
            new Table<>('Z', Done.class)
                .all(catalog).stream().map(row -> ExtentPosition.read(row.key().reader())).toList())
        .as("the index of unsealed entries")
        .isEqualTo(
            entries.stream()
                .filter(
                    entry ->
                        entry.extent().stripe().isEmpty()
                            && entry.extent().storedLength() >= Extent.MIN_SEALED_BYTES)
                .map(ManifestEntry::position)
                .toList());
  }

  /** For a catalog in which no lifecycle rule applies to anything. */
  public void requireEmptyExpiryIndex() {
    for (char table : List.of('i', 'j')) {
      assertThat(new Table<>(table, byte[].class).count(catalog, 1))
          .as("rows in table %s", table)
          .isZero();
    }
  }

  private static Set<NodeId> nodes(TableKey key) {
    Set<NodeId> nodes = new HashSet<>();
    for (TableKeyReader reader = key.reader(); reader.hasMore(); ) {
      nodes.add(NodeId.read(reader));
    }
    return nodes;
  }
}
