package io.onefold.oracle.namespace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.UploadChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.InMemoryKeyValueStore;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.UploadId;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.object.VersionTables;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A catalog in memory with one bucket, whose objects are empty unless a size is given. */
final class NamespaceFixture {
  static final String BUCKET = "bucket";

  final InMemoryKeyValueStore entries = new InMemoryKeyValueStore();
  long nowMillis = 1;

  private final CatalogRuleRegistry rules = CatalogRuleRegistryFactory.create();
  private final Epoch epoch;
  private long manifests;

  NamespaceFixture() {
    this(Formats.NEWEST);
  }

  NamespaceFixture(int format) {
    epoch = change(new ClusterChange.CreateCluster("cluster", 1, format)).epoch();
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

  /** A manifest of one extent, which no node holds. */
  NewManifest manifest(int size) {
    NewManifest empty = manifest();
    Replica replica = new Replica(new NodeId(1), empty.id().name());
    return size == 0
        ? empty
        : new NewManifest(
            empty.id(), size, List.of(new Extent(0, size, Fingerprint.FIRST, List.of(replica))));
  }

  ObjectChange.Stored put(String key, int size, ObjectMetadata metadata) {
    return change(
        new ObjectChange.Put(
            name(key),
            manifest(size),
            "etag",
            Optional.empty(),
            DedupScope.CLUSTER,
            metadata,
            WriteCondition.NONE));
  }

  /** A key's versions with their metadata, newest first. */
  List<ObjectVersion> versions(String key) {
    TableKey row = name(key).row();
    return Stream.of(VersionTables.CURRENT, VersionTables.HISTORY)
        .flatMap(table -> table.page(entries, row, row, Integer.MAX_VALUE).stream())
        .map(Table.Row::value)
        .toList();
  }

  static void assertRefused(RefusalReason reason, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            Refusal.class, refusal -> assertThat(refusal.reason()).isEqualTo(reason));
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
            query(new BucketQuery.GetBucket(BUCKET)).storage(),
            ObjectMetadata.NONE,
            Optional.empty()));
  }

  UploadChange.ChosenPart putPart(String key, UploadId upload, int number) {
    return putPart(key, upload, number, 0);
  }

  UploadChange.ChosenPart putPart(String key, UploadId upload, int number, int size) {
    NewManifest manifest = manifest(size);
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
