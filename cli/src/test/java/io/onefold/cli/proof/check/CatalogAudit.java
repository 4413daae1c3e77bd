package io.onefold.cli.proof.check;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Name;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Usage;
import io.onefold.core.table.Key;
import io.onefold.core.table.KeyReader;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.object.Versions;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Counts anew the rows of a catalog that has no multipart uploads and no old versions. */
public record CatalogAudit(View catalog) {
  /** A manifest's row, as it is stored. */
  public record Header(long length, long users, boolean committed) {}

  public static final Table<Header> HEADERS = new Table<>('M', Header.class);
  public static final Table<Long> BY_NODES = new Table<>('P', Long.class);
  public static final Table<Usage> USAGE = new Table<>('c', Usage.class);

  public void requireExact(List<Entry> entries) {
    List<Content> contents =
        Versions.CURRENT.all(catalog).stream()
            .flatMap(row -> row.value().content().stream())
            .toList();
    Map<Name, Long> users =
        HEADERS.all(catalog).stream()
            .filter(row -> row.value().users() != 0)
            .collect(toMap(row -> Name.read(row.key().reader()), row -> row.value().users()));
    assertThat(users)
        .as("users of manifests")
        .isEqualTo(
            contents.stream()
                .collect(
                    groupingBy(
                        content -> ((Layout.Single) content.layout()).manifest().name(),
                        counting())));
    assertThat(USAGE.all(catalog).stream().map(Table.Row::value).reduce(Usage.NONE, Usage::plus))
        .isEqualTo(new Usage(contents.size(), contents.stream().mapToLong(Content::size).sum()));
    Map<Set<NodeId>, Long> byNodes =
        BY_NODES.all(catalog).stream().collect(toMap(row -> nodes(row.key()), Table.Row::value));
    assertThat(byNodes)
        .as("extents by their nodes")
        .isEqualTo(
            entries.stream()
                .collect(groupingBy(entry -> Set.copyOf(entry.extent().nodes()), counting())));
  }

  private static Set<NodeId> nodes(Key key) {
    Set<NodeId> nodes = new HashSet<>();
    for (KeyReader reader = key.reader(); reader.hasMore(); ) {
      nodes.add(NodeId.read(reader));
    }
    return nodes;
  }
}
