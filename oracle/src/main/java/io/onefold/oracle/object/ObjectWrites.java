package io.onefold.oracle.object;

import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectChange.Deleted;
import io.onefold.core.catalog.ObjectChange.Stored;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Bucket.Versioning;
import io.onefold.core.namespace.LogicalUsage;
import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.oracle.bucket.BucketQuota;
import io.onefold.oracle.bucket.BucketTableAndRules;
import io.onefold.oracle.bucket.VersionAndUploadIds;
import io.onefold.oracle.lifecycle.LifecycleTable;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Writes and deletes of objects, by S3's rules for each state of versioning. */
public final class ObjectWrites {
  /** A step that deletes many things ends once it has released this many manifests. */
  public static final int MANIFESTS_IN_A_STEP = 1000;

  private ObjectWrites() {}

  public static void register(CatalogRuleRegistry rules) {
    RefCountedPartLists.registerCounts(rules.recounter());
    VersionTables.registerCounts(rules.recounter());
    rules.onChange(ObjectChange.Put.class, ObjectWrites::put);
    rules.onChange(
        ObjectChange.Share.class,
        (tx, share) -> {
          ContentRefCounts.retain(tx, share.content().layout());
          return write(
              tx, share.name(), share.content(), share.metadata(), share.condition(), false);
        });
    rules.onChange(ObjectChange.Delete.class, ObjectWrites::deleteSome);

    rules.onChange(ObjectChange.ReplaceManifests.class, ManifestReplacement::replace);
    rules.onChange(
        ObjectChange.SetTags.class,
        (tx, set) ->
            editMetadata(tx, set.name(), set.version(), metadata -> metadata.withTags(set.tags())));
    rules.onQuery(
        ObjectQuery.CheckQuota.class,
        (view, check) -> {
          requireRoom(
              view,
              BucketTableAndRules.require(view, check.name().bucket()),
              check.name(),
              check.bytes(),
              check.needsFullRoom());
          return Done.DONE;
        });
    rules.onChange(ObjectChange.SetAcl.class, ObjectWrites::setAcl);
  }

  /**
   * Stores an upload's content as a key's latest version. The upload's lock was checked at its
   * start.
   */
  public static Stored complete(
      Transaction tx,
      ObjectName name,
      ObjectContent content,
      MultipartUpload upload,
      WriteCondition condition) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), name.bucket());
    if (content.size() > upload.partBytes()) {
      // Parts that were stored at format 1 have not been counted against the quota.
      requireRoom(tx.entries(), bucket, name, content.size(), false);
    }
    return store(tx, bucket, name, content, upload.metadata(), condition);
  }

  private static Stored write(
      Transaction tx,
      ObjectName name,
      ObjectContent content,
      ObjectMetadata metadata,
      WriteCondition condition,
      boolean needsFullRoom) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), name.bucket());
    ObjectLockSettingRules.requireValid(tx, bucket, metadata.lock());
    requireRoom(tx.entries(), bucket, name, content.size(), needsFullRoom);
    return store(tx, bucket, name, content, metadata, condition);
  }

  /** Unless versioning is enabled, a write frees the null version that it replaces. */
  private static void requireRoom(
      KeyValueView view, Bucket bucket, ObjectName name, long size, boolean needsFullRoom) {
    if (bucket.quotaBytes() > 0) {
      long replaced =
          needsFullRoom || bucket.versioning() == Versioning.ENABLED
              ? 0
              : VersionTables.find(view, name, VersionId.NULL).map(ObjectVersion::size).orElse(0L);
      BucketQuota.requireRoom(view, bucket, size - replaced);
    }
  }

  /** Stores content as a key's latest version. The caller has already counted this user. */
  private static Stored store(
      Transaction tx,
      Bucket bucket,
      ObjectName name,
      ObjectContent content,
      ObjectMetadata metadata,
      WriteCondition condition) {
    Optional<ObjectVersion> current = VersionTables.current(tx.entries(), name);
    if (current.isEmpty() && !condition.match().isEmpty()) {
      throw VersionTables.noSuchKey();
    } else if (current.isPresent() && !condition.holdsFor(current.get())) {
      throw new Refusal(
          RefusalReason.PRECONDITION_FAILED, "the object does not meet the request's condition");
    }
    BucketTableAndRules.addUsage(tx, name.bucket(), new LogicalUsage(1, content.size()));
    if (bucket.versioning() != Versioning.OFF) {
      return addVersion(
          tx,
          bucket,
          name,
          Optional.of(content),
          ObjectLockSettingRules.withDefault(tx, bucket, metadata));
    }
    current.ifPresent(old -> releaseContent(tx, name, old, false));
    ObjectVersion only =
        new ObjectVersion(VersionId.NULL, 0, tx.nowMillis(), Optional.of(content), metadata);
    VersionTables.CURRENT.put(tx.entries(), name.row(), only);
    return stored(bucket, only, new VersionExpiryIndexer(tx.entries(), bucket, name).added(only));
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
            new ObjectManifests.Single(manifest.id()),
            manifest.storage());
    return write(tx, put.name(), content, put.metadata(), put.condition(), put.needsFullRoom());
  }

  private static Stored addVersion(
      Transaction tx,
      Bucket bucket,
      ObjectName name,
      Optional<ObjectContent> content,
      ObjectMetadata metadata) {
    long sequence = VersionAndUploadIds.next(tx);
    VersionId id =
        bucket.versioning() == Versioning.ENABLED ? new VersionId(sequence) : VersionId.NULL;
    if (id.equals(VersionId.NULL)) {
      VersionTables.find(tx.entries(), name, id)
          .ifPresent(old -> remove(tx, bucket, name, old, false));
    }
    ObjectVersion version = new ObjectVersion(id, sequence, tx.nowMillis(), content, metadata);
    VersionTables.push(tx.entries(), name, version);
    return stored(
        bucket, version, new VersionExpiryIndexer(tx.entries(), bucket, name).added(version));
  }

  /**
   * Expires a version: a current object is deleted as a request without a version would delete it,
   * and any other is removed. Returns the number of manifests that this may have released.
   */
  public static int expire(Transaction tx, Bucket bucket, ObjectName name, ObjectVersion version) {
    Optional<VersionId> id =
        VersionTables.isCurrent(tx.entries(), name, version)
            ? Optional.empty()
            : Optional.of(version.id());
    int manifests = manifestCount(tx.entries(), name, id.orElse(VersionId.NULL));
    delete(tx, bucket, name, new ObjectChange.Target(name.key(), id, WriteCondition.NONE));
    return manifests;
  }

  private static List<Deleted> deleteSome(Transaction tx, ObjectChange.Delete delete) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), delete.bucket());
    List<Deleted> results = new ArrayList<>();
    int lifecycleWork = LifecycleTable.workPerKey(tx.entries(), bucket);
    int work = 0;
    for (int i = 0; i < delete.targets().size() && work < MANIFESTS_IN_A_STEP; i++) {
      ObjectChange.Target target = delete.targets().get(i);
      ObjectName name = new ObjectName(bucket.name(), target.key());
      work +=
          lifecycleWork
              + manifestCount(tx.entries(), name, target.version().orElse(VersionId.NULL));
      results.add(delete(tx, bucket, name, target));
    }
    return results;
  }

  private static int manifestCount(KeyValueView view, ObjectName name, VersionId id) {
    return VersionTables.find(view, name, id)
        .flatMap(ObjectVersion::content)
        .map(content -> content.layout() instanceof ObjectManifests.Parts parts ? parts.count() : 1)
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
    } else if (found.isPresent() && isLocked(tx, found.get(), target.bypassGovernance())) {
      return Deleted.LOCKED;
    }
    found.ifPresent(version -> remove(tx, bucket, name, version, target.bypassGovernance()));
    return new Deleted(true, found.filter(ObjectVersion::isDeleteMarker).map(ObjectVersion::id));
  }

  private static void remove(
      Transaction tx,
      Bucket bucket,
      ObjectName name,
      ObjectVersion version,
      boolean bypassGovernance) {
    VersionTables.remove(tx.entries(), name, version);
    releaseContent(tx, name, version, bypassGovernance);
    new VersionExpiryIndexer(tx.entries(), bucket, name).removed(version);
  }

  private static boolean isLocked(Transaction tx, ObjectVersion version, boolean bypassGovernance) {
    return version.metadata().lock().forbidsDelete(tx.nowMillis(), bypassGovernance);
  }

  /** Every removal and every overwrite comes through here, so none can get past a lock. */
  private static void releaseContent(
      Transaction tx, ObjectName name, ObjectVersion version, boolean bypassGovernance) {
    if (isLocked(tx, version, bypassGovernance)) {
      throw new Refusal(RefusalReason.LOCKED, "object lock protects the version");
    }
    if (version.content().isPresent()) {
      ObjectContent content = version.content().get();
      ContentRefCounts.release(tx, content.layout());
      BucketTableAndRules.addUsage(tx, name.bucket(), new LogicalUsage(-1, -content.size()));
    }
  }

  private static Stored setAcl(Transaction tx, ObjectChange.SetAcl set) {
    BucketTableAndRules.require(tx.entries(), set.name().bucket())
        .access()
        .requireAccepts(set.acl());
    return editMetadata(tx, set.name(), set.version(), old -> old.with(set.acl()));
  }

  /** Changes the metadata of an object's version, or of the latest. */
  public static Stored editMetadata(
      Transaction tx,
      ObjectName name,
      Optional<VersionId> id,
      UnaryOperator<ObjectMetadata> change) {
    Bucket bucket = BucketTableAndRules.require(tx.entries(), name.bucket());
    ObjectVersion version = VersionTables.require(tx.entries(), name, id);
    if (version.isDeleteMarker()) {
      throw VersionTables.noSuchKey();
    }
    ObjectVersion changed = version.with(change.apply(version.metadata()));
    VersionTables.update(tx.entries(), name, changed);
    return stored(
        bucket, changed, new VersionExpiryIndexer(tx.entries(), bucket, name).refresh(changed));
  }

  private static Stored stored(Bucket bucket, ObjectVersion version, Optional<Expiry> expiry) {
    return new Stored(
        bucket.versioning() != Versioning.OFF, version.id(), version.modifiedMillis(), expiry);
  }
}
