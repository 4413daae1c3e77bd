package io.onefold.systemtest.audit;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.codec.Since;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.kv.TableKeyReader;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectLayout;
import io.onefold.core.namespace.StorageUsage;
import io.onefold.oracle.object.VersionTables;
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
  public static final Table<StorageUsage> USAGE = new Table<>('c', StorageUsage.class);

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
                        content -> ((ObjectLayout.Single) content.layout()).manifest().name(),
                        counting())));
    assertThat(
            USAGE.all(catalog).stream()
                .map(Table.Row::value)
                .reduce(StorageUsage.NONE, StorageUsage::plus))
        .isEqualTo(
            new StorageUsage(
                contents.size(), contents.stream().mapToLong(ObjectContent::size).sum()));
    Map<Set<NodeId>, Long> byNodes =
        BY_NODES.all(catalog).stream().collect(toMap(row -> nodes(row.key()), Table.Row::value));
    assertThat(byNodes)
        .as("extents by their nodes")
        .isEqualTo(
            entries.stream()
                .collect(groupingBy(entry -> Set.copyOf(entry.extent().nodes()), counting())));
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
