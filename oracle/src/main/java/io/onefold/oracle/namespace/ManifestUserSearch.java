package io.onefold.oracle.namespace;

import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ManifestUsersPage;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.oracle.object.ContentRefCounts;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.upload.UploadTables;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Finds the objects and uploads that use given manifests, by scanning all of them. This is needed
 * only after data loss, so writes maintain no index for it. The cursor is a table's letter, then a
 * key. An instance serves one query, on one thread.
 */
final class ManifestUserSearch {
  private static final int MANIFESTS_IN_A_STEP = 10_000;

  private final KeyValueView view;
  private final Set<ManifestId> wanted;
  private final byte[] from;
  private final Set<String> found = new LinkedHashSet<>();
  private int work;

  private ManifestUserSearch(KeyValueView view, BucketQuery.Owners query) {
    this.view = view;
    wanted = Set.copyOf(query.manifests());
    from = query.from();
  }

  static ManifestUsersPage step(KeyValueView view, BucketQuery.Owners query) {
    ManifestUserSearch search = new ManifestUserSearch(view, query);
    // In the order of their letters.
    Optional<byte[]> next =
        search
            .scan(VersionTables.CURRENT, search::ofVersion)
            .or(() -> search.scan(UploadTables.UPLOADS, search::ofUpload))
            .or(() -> search.scan(VersionTables.HISTORY, search::ofVersion));
    return new ManifestUsersPage(List.copyOf(search.found), next);
  }

  /** Scans the rest of a table. Returns the cursor if it stopped before the end. */
  private <V> Optional<byte[]> scan(Table<V> table, Function<V, List<ManifestId>> manifestsOf) {
    int letter = from.length == 0 ? 0 : from[0];
    if (letter > table.letter()) {
      return Optional.empty();
    }
    TableKey start =
        letter == table.letter()
            ? TableKey.of(Arrays.copyOfRange(from, 1, from.length))
            : TableKey.EMPTY;
    try (Table<V>.Rows rows = table.scan(view, TableKey.EMPTY, start)) {
      while (rows.next()) {
        if (work >= MANIFESTS_IN_A_STEP) {
          return Optional.of(
              TableKey.EMPTY.fixed(table.letter(), 1).raw(rows.key().bytes()).bytes());
        }
        List<ManifestId> used = manifestsOf.apply(rows.value());
        work += Math.max(1, used.size());
        if (used.stream().anyMatch(wanted::contains)) {
          found.add(ObjectName.read(rows.key().reader()).toString());
        }
      }
    }
    return Optional.empty();
  }

  private List<ManifestId> ofVersion(ObjectVersion version) {
    return version
        .content()
        .map(content -> ContentRefCounts.manifests(view, content.layout()))
        .orElse(List.of());
  }

  private List<ManifestId> ofUpload(MultipartUpload upload) {
    return UploadTables.parts(view, upload.id()).stream().map(MultipartPart::manifest).toList();
  }
}
