package io.onefold.oracle.object;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.ObjectChange;
import io.onefold.core.catalog.ObjectChange.Deleted;
import io.onefold.core.catalog.ObjectChange.Stored;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.Bucket.Versioning;
import io.onefold.core.namespace.Condition;
import io.onefold.core.namespace.Content;
import io.onefold.core.namespace.Layout;
import io.onefold.core.namespace.Metadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Usage;
import io.onefold.core.namespace.Version;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.table.View;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.bucket.Serials;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Writes and deletes of objects, by S3's rules for each state of versioning. */
public final class ObjectWrites {
  /** A step that deletes many things ends once it has released this many manifests. */
  public static final int MANIFESTS_IN_A_STEP = 1000;

  private ObjectWrites() {}

  public static void register(Rules rules) {
    rules.onChange(ObjectChange.Put.class, ObjectWrites::put);
    rules.onChange(
        ObjectChange.Share.class,
        (tx, share) -> {
          Layouts.retain(tx, share.content().layout());
          return write(tx, share.name(), share.content(), share.metadata(), share.condition());
        });
    rules.onChange(ObjectChange.Delete.class, ObjectWrites::deleteSome);
    rules.onChange(ObjectChange.SetTags.class, ObjectWrites::setTags);
  }

  /** Makes content, which already counts this user, a key's latest version. */
  public static Stored write(
      Transaction tx, ObjectName name, Content content, Metadata metadata, Condition condition) {
    Bucket bucket = Buckets.require(tx.entries(), name.bucket());
    Optional<Version> current = Versions.current(tx.entries(), name);
    if (current.isEmpty() && !condition.match().isEmpty()) {
      throw Versions.noSuchKey();
    } else if (current.isPresent() && !condition.holdsFor(current.get())) {
      throw new Refusal(
          Reason.PRECONDITION_FAILED, "the object does not meet the request's condition");
    }
    Buckets.count(tx, name.bucket(), new Usage(1, content.size()));
    if (bucket.versioning() != Versioning.OFF) {
      return stored(bucket, addVersion(tx, bucket, name, Optional.of(content), metadata));
    }
    current.ifPresent(old -> releaseContent(tx, name, old));
    Version only = new Version(VersionId.NULL, 0, tx.nowMillis(), Optional.of(content), metadata);
    Versions.CURRENT.put(tx.entries(), name.row(), only);
    return stored(bucket, only);
  }

  private static Stored put(Transaction tx, ObjectChange.Put put) {
    NewManifest manifest = put.manifest();
    Manifests.commit(tx, manifest);
    Content content =
        new Content(
            manifest.length(),
            put.etag(),
            put.checksum(),
            put.scope(),
            new Layout.Single(manifest.id()));
    return write(tx, put.name(), content, put.metadata(), put.condition());
  }

  private static Version addVersion(
      Transaction tx,
      Bucket bucket,
      ObjectName name,
      Optional<Content> content,
      Metadata metadata) {
    long sequence = Serials.next(tx);
    VersionId id =
        bucket.versioning() == Versioning.ENABLED ? new VersionId(sequence) : VersionId.NULL;
    if (id.equals(VersionId.NULL)) {
      Versions.find(tx.entries(), name, id).ifPresent(old -> remove(tx, name, old));
    }
    Version version = new Version(id, sequence, tx.nowMillis(), content, metadata);
    Versions.push(tx.entries(), name, version);
    return version;
  }

  private static List<Deleted> deleteSome(Transaction tx, ObjectChange.Delete delete) {
    Bucket bucket = Buckets.require(tx.entries(), delete.bucket());
    List<Deleted> results = new ArrayList<>();
    int work = 0;
    for (int i = 0; i < delete.targets().size() && work < MANIFESTS_IN_A_STEP; i++) {
      ObjectChange.Target target = delete.targets().get(i);
      ObjectName name = new ObjectName(bucket.name(), target.key());
      work += manifestsAtStake(tx.entries(), name, target.version().orElse(VersionId.NULL));
      results.add(delete(tx, bucket, name, target));
    }
    return results;
  }

  private static int manifestsAtStake(View view, ObjectName name, VersionId id) {
    return Versions.find(view, name, id)
        .flatMap(Version::content)
        .map(content -> content.layout() instanceof Layout.Parts parts ? parts.count() : 1)
        .orElse(1);
  }

  private static Deleted delete(
      Transaction tx, Bucket bucket, ObjectName name, ObjectChange.Target target) {
    Optional<Version> found =
        target.version().isPresent()
            ? Versions.find(tx.entries(), name, target.version().get())
            : Versions.latest(tx.entries(), name);
    if (found.isPresent() && !target.condition().holdsFor(found.get())) {
      return new Deleted(false, Optional.empty());
    } else if (found.isEmpty() && !target.condition().equals(Condition.NONE)) {
      // The object that the condition speaks of is gone already, so no marker is called for.
      return new Deleted(true, Optional.empty());
    } else if (target.version().isEmpty() && bucket.versioning() != Versioning.OFF) {
      return new Deleted(
          true, Optional.of(addVersion(tx, bucket, name, Optional.empty(), Metadata.NONE).id()));
    }
    found.ifPresent(version -> remove(tx, name, version));
    return new Deleted(true, found.filter(Version::isDeleteMarker).map(Version::id));
  }

  private static void remove(Transaction tx, ObjectName name, Version version) {
    Versions.remove(tx.entries(), name, version);
    releaseContent(tx, name, version);
  }

  private static void releaseContent(Transaction tx, ObjectName name, Version version) {
    if (version.content().isPresent()) {
      Content content = version.content().get();
      Layouts.release(tx, content.layout());
      Buckets.count(tx, name.bucket(), new Usage(-1, -content.size()));
    }
  }

  private static Stored setTags(Transaction tx, ObjectChange.SetTags set) {
    Bucket bucket = Buckets.require(tx.entries(), set.name().bucket());
    Version version = Versions.require(tx.entries(), set.name(), set.version());
    if (version.isDeleteMarker()) {
      throw Versions.noSuchKey();
    }
    Versions.update(
        tx.entries(), set.name(), version.with(version.metadata().withTags(set.tags())));
    return stored(bucket, version);
  }

  private static Stored stored(Bucket bucket, Version version) {
    return new Stored(
        bucket.versioning() != Versioning.OFF, version.id(), version.modifiedMillis());
  }
}
