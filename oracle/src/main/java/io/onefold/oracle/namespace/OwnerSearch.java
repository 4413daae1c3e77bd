package io.onefold.oracle.namespace;

import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.OwnersPage;
import io.onefold.core.namespace.Part;
import io.onefold.core.namespace.Upload;
import io.onefold.core.namespace.Version;
import io.onefold.core.table.Key;
import io.onefold.core.table.Table;
import io.onefold.core.table.View;
import io.onefold.oracle.object.Layouts;
import io.onefold.oracle.object.Versions;
import io.onefold.oracle.upload.Uploads;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Names the users of manifests by reading every object and upload. That is needed only when data is
 * lost, so no write pays for an index. A place in the search is a table's letter, then a key.
 */
final class OwnerSearch {
  private static final int MANIFESTS_IN_A_STEP = 10_000;

  private final View view;
  private final Set<ManifestId> wanted;
  private final byte[] from;
  private final Set<String> found = new LinkedHashSet<>();
  private int work;

  private OwnerSearch(View view, NamespaceQuery.Owners query) {
    this.view = view;
    wanted = Set.copyOf(query.manifests());
    from = query.from();
  }

  static OwnersPage step(View view, NamespaceQuery.Owners query) {
    OwnerSearch search = new OwnerSearch(view, query);
    // In the order of their letters.
    Optional<byte[]> next =
        search
            .scan(Versions.CURRENT, search::ofVersion)
            .or(() -> search.scan(Uploads.UPLOADS, search::ofUpload))
            .or(() -> search.scan(Versions.HISTORY, search::ofVersion));
    return new OwnersPage(List.copyOf(search.found), next);
  }

  /** Searches what is left of a table, and tells where it stopped if that is short of the end. */
  private <V> Optional<byte[]> scan(Table<V> table, Function<V, List<ManifestId>> manifestsOf) {
    int letter = from.length == 0 ? 0 : from[0];
    if (letter > table.letter()) {
      return Optional.empty();
    }
    Key start =
        letter == table.letter() ? Key.of(Arrays.copyOfRange(from, 1, from.length)) : Key.EMPTY;
    try (Table<V>.Rows rows = table.scan(view, Key.EMPTY, start)) {
      while (rows.next()) {
        if (work >= MANIFESTS_IN_A_STEP) {
          return Optional.of(Key.EMPTY.fixed(table.letter(), 1).raw(rows.key().bytes()).bytes());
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

  private List<ManifestId> ofVersion(Version version) {
    return version
        .content()
        .map(content -> Layouts.manifests(view, content.layout()))
        .orElse(List.of());
  }

  private List<ManifestId> ofUpload(Upload upload) {
    return Uploads.parts(view, upload.id()).stream().map(Part::manifest).toList();
  }
}
