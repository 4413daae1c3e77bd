package io.onefold.oracle.namespace;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.NamespaceQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.MemoryView;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.oracle.CatalogRules;
import io.onefold.oracle.rules.RuleSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A catalog in memory with one bucket, whose objects are empty. */
final class NamespaceFixture {
  static final String BUCKET = "bucket";

  final MemoryView entries = new MemoryView();
  long nowMillis = 1;

  private final RuleSet rules = CatalogRules.create();
  private final Epoch epoch = change(new ClusterChange.CreateCluster("cluster", 1)).epoch();
  private long manifests;

  NamespaceFixture() {
    change(new BucketChange.Create(BUCKET, new DedupScope(2), "", Map.of()));
  }

  static ObjectName name(String key) {
    return new ObjectName(BUCKET, key);
  }

  <R> R change(CatalogChange<R> change) {
    return rules.apply(entries, nowMillis, change);
  }

  <R> R query(CatalogQuery<R> query) {
    return rules.answer(entries, query);
  }

  NewManifest manifest() {
    return new NewManifest(new ManifestId(new UniqueName(epoch, 0, ++manifests)), 0, List.of());
  }

  VersionId put(String key, String etag) {
    return change(
            new ObjectChange.Put(
                name(key),
                manifest(),
                etag,
                Optional.empty(),
                DedupScope.CLUSTER,
                ObjectMetadata.NONE,
                WriteCondition.NONE))
        .id();
  }

  ObjectChange.Deleted delete(String key, Optional<VersionId> version) {
    return change(
            new ObjectChange.Delete(
                BUCKET, List.of(new ObjectChange.Target(key, version, WriteCondition.NONE))))
        .get(0);
  }

  UploadId start(String key) {
    return change(
        new UploadChange.Start(
            name(key),
            query(new NamespaceQuery.GetBucket(BUCKET)).storage(),
            ObjectMetadata.NONE,
            Optional.empty()));
  }

  UploadChange.ChosenPart putPart(String key, UploadId upload, int number) {
    NewManifest manifest = manifest();
    change(new UploadChange.PutPart(name(key), upload, number, manifest, "etag", Optional.empty()));
    return new UploadChange.ChosenPart(number, manifest.id());
  }

  /**
   * Drops the released manifests, deletes the bucket, and requires that nothing of either stays.
   */
  void requireNothingLeft() {
    assertThat(change(new BucketChange.Delete(BUCKET))).isTrue();
    while (query(new ManifestQuery.Droppable(nowMillis))) {
      change(new ManifestChange.Drop(nowMillis));
    }
    StringBuilder tables = new StringBuilder();
    try (Cursor rows = entries.scanAll()) {
      while (rows.next()) {
        tables.append((char) rows.key()[0]);
      }
    }
    assertThat(tables).as("the letters of the rows left").doesNotContainPattern("[Ma-rt-z]");
  }
}
