package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectChange.Deleted;
import io.onefold.core.catalog.ObjectChange.Stored;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Bucket.Versioning;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectLayout;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.StorageUsage;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketTable;
import io.onefold.oracle.bucket.SerialNumbers;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.RuleSet;
import io.onefold.oracle.rules.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Writes and deletes of objects, by S3's rules for each state of versioning. */
public final class ObjectWrites {
  /** A step that deletes many things ends once it has released this many manifests. */
  public static final int MANIFESTS_IN_A_STEP = 1000;

  private ObjectWrites() {}

  public static void register(RuleSet rules) {
    rules.onChange(ObjectChange.Put.class, ObjectWrites::put);
    rules.onChange(
        ObjectChange.Share.class,
        (tx, share) -> {
          LayoutRefCounts.retain(tx, share.content().layout());
          return write(tx, share.name(), share.content(), share.metadata(), share.condition());
        });
    rules.onChange(ObjectChange.Delete.class, ObjectWrites::deleteSome);
    rules.onChange(ObjectChange.SetTags.class, ObjectWrites::setTags);
    rules.onChange(ObjectChange.ReplaceManifests.class, ManifestReplacement::replace);
  }

  /** Stores content as a key's latest version. The caller has already counted this user. */
  public static Stored write(
      Transaction tx,
      ObjectName name,
      ObjectContent content,
      ObjectMetadata metadata,
      WriteCondition condition) {
    Bucket bucket = BucketTable.require(tx.entries(), name.bucket());
    Optional<ObjectVersion> current = VersionTables.current(tx.entries(), name);
    if (current.isEmpty() && !condition.match().isEmpty()) {
      throw VersionTables.noSuchKey();
    } else if (current.isPresent() && !condition.holdsFor(current.get())) {
      throw new Refusal(
          RefusalReason.PRECONDITION_FAILED, "the object does not meet the request's condition");
    }
    BucketTable.count(tx, name.bucket(), new StorageUsage(1, content.size()));
    if (bucket.versioning() != Versioning.OFF) {
      return stored(bucket, addVersion(tx, bucket, name, Optional.of(content), metadata));
    }
    current.ifPresent(old -> releaseContent(tx, name, old));
    ObjectVersion only =
        new ObjectVersion(VersionId.NULL, 0, tx.nowMillis(), Optional.of(content), metadata);
    VersionTables.CURRENT.put(tx.entries(), name.row(), only);
    return stored(bucket, only);
  }

  private static Stored put(Transaction tx, ObjectChange.Put put) {
    NewManifest manifest = put.manifest();
    ManifestRules.commit(tx, manifest);
    ObjectContent content =
        new ObjectContent(
            manifest.length(),
            put.etag(),
            put.checksum(),
            put.scope(),
            new ObjectLayout.Single(manifest.id()),
            manifest.storage());
    return write(tx, put.name(), content, put.metadata(), put.condition());
  }

  private static ObjectVersion addVersion(
      Transaction tx,
      Bucket bucket,
      ObjectName name,
      Optional<ObjectContent> content,
      ObjectMetadata metadata) {
    long sequence = SerialNumbers.next(tx);
    VersionId id =
        bucket.versioning() == Versioning.ENABLED ? new VersionId(sequence) : VersionId.NULL;
    if (id.equals(VersionId.NULL)) {
      VersionTables.find(tx.entries(), name, id).ifPresent(old -> remove(tx, name, old));
    }
    ObjectVersion version = new ObjectVersion(id, sequence, tx.nowMillis(), content, metadata);
    VersionTables.push(tx.entries(), name, version);
    return version;
  }

  private static List<Deleted> deleteSome(Transaction tx, ObjectChange.Delete delete) {
    Bucket bucket = BucketTable.require(tx.entries(), delete.bucket());
    List<Deleted> results = new ArrayList<>();
    int work = 0;
    for (int i = 0; i < delete.targets().size() && work < MANIFESTS_IN_A_STEP; i++) {
      ObjectChange.Target target = delete.targets().get(i);
      ObjectName name = new ObjectName(bucket.name(), target.key());
      work += manifestCount(tx.entries(), name, target.version().orElse(VersionId.NULL));
      results.add(delete(tx, bucket, name, target));
    }
    return results;
  }

  private static int manifestCount(KeyValueView view, ObjectName name, VersionId id) {
    return VersionTables.find(view, name, id)
        .flatMap(ObjectVersion::content)
        .map(content -> content.layout() instanceof ObjectLayout.Parts parts ? parts.count() : 1)
        .orElse(1);
  }

  private static Deleted delete(
      Transaction tx, Bucket bucket, ObjectName name, ObjectChange.Target target) {
    Optional<ObjectVersion> found =
        target.version().isPresent()
            ? VersionTables.find(tx.entries(), name, target.version().get())
            : VersionTables.latest(tx.entries(), name);
    if (found.isPresent() && !target.condition().holdsFor(found.get())) {
      return new Deleted(false, Optional.empty());
    } else if (found.isEmpty() && !target.condition().equals(WriteCondition.NONE)) {
      // The object is already gone, so a conditional delete adds no delete marker.
      return new Deleted(true, Optional.empty());
    } else if (target.version().isEmpty() && bucket.versioning() != Versioning.OFF) {
      return new Deleted(
          true,
          Optional.of(addVersion(tx, bucket, name, Optional.empty(), ObjectMetadata.NONE).id()));
    }
    found.ifPresent(version -> remove(tx, name, version));
    return new Deleted(true, found.filter(ObjectVersion::isDeleteMarker).map(ObjectVersion::id));
  }

  private static void remove(Transaction tx, ObjectName name, ObjectVersion version) {
    VersionTables.remove(tx.entries(), name, version);
    releaseContent(tx, name, version);
  }

  private static void releaseContent(Transaction tx, ObjectName name, ObjectVersion version) {
    if (version.content().isPresent()) {
      ObjectContent content = version.content().get();
      LayoutRefCounts.release(tx, content.layout());
      BucketTable.count(tx, name.bucket(), new StorageUsage(-1, -content.size()));
    }
  }

  private static Stored setTags(Transaction tx, ObjectChange.SetTags set) {
    Bucket bucket = BucketTable.require(tx.entries(), set.name().bucket());
    ObjectVersion version = VersionTables.require(tx.entries(), set.name(), set.version());
    if (version.isDeleteMarker()) {
      throw VersionTables.noSuchKey();
    }
    VersionTables.update(
        tx.entries(), set.name(), version.with(version.metadata().withTags(set.tags())));
    return stored(bucket, version);
  }

  private static Stored stored(Bucket bucket, ObjectVersion version) {
    return new Stored(
        bucket.versioning() != Versioning.OFF, version.id(), version.modifiedMillis());
  }
}
