package io.onefold.core.catalog;

import io.onefold.core.block.DedupScope;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.lifecycle.Expiry;
import io.onefold.core.manifest.NewManifest;
import io.onefold.core.namespace.CannedAcl;
import io.onefold.core.namespace.Checksum;
import io.onefold.core.namespace.ObjectContent;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.namespace.Retention;
import io.onefold.core.namespace.VersionId;
import io.onefold.core.namespace.WriteCondition;
import io.onefold.core.namespace.WriteEncodingOptions;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Changes to objects. */
public sealed interface ObjectChange<R> extends CatalogChange<R> {
  /**
   * The version that a write created. {@code versioned} tells whether versioning was ever enabled
   * in the bucket.
   */
  record Stored(
      boolean versioned, VersionId id, long modifiedMillis, @Since(2) Optional<Expiry> expiry) {}

  /** What to delete: one version permanently, or else the key's current object. */
  record Target(
      String key,
      Optional<VersionId> version,
      WriteCondition condition,
      @Since(2) boolean bypassGovernance) {
    /** A target that respects every retention. */
    public Target(String key, Optional<VersionId> version, WriteCondition condition) {
      this(key, version, condition, false);
    }

    public Target bypassingGovernance() {
      return new Target(key, version, condition, true);
    }
  }

  /**
   * What a delete did.
   *
   * @param allowed false if it did nothing: its condition failed, or the version is {@code locked}
   * @param marker the delete marker that it made or removed
   */
  record Deleted(boolean allowed, Optional<VersionId> marker, @Since(2) boolean locked) {
    public static final Deleted LOCKED = new Deleted(false, Optional.empty(), true);

    /** The outcome for a version that no lock protects. */
    public Deleted(boolean allowed, Optional<VersionId> marker) {
      this(allowed, marker, false);
    }
  }

  /**
   * Commits a manifest, and makes it a key's latest version.
   *
   * @param needsFullRoom whether the quota must have room for it beside the object that it
   *     replaces, so that the outcome does not depend on that object's size
   */
  @Tag(20)
  record Put(
      ObjectName name,
      NewManifest manifest,
      String etag,
      Optional<Checksum> checksum,
      DedupScope scope,
      ObjectMetadata metadata,
      WriteCondition condition,
      @Since(2) boolean needsFullRoom)
      implements ObjectChange<Stored> {
    /** A put that may take the room of the object that it replaces. */
    public Put(
        ObjectName name,
        NewManifest manifest,
        String etag,
        Optional<Checksum> checksum,
        DedupScope scope,
        ObjectMetadata metadata,
        WriteCondition condition) {
      this(name, manifest, etag, checksum, scope, metadata, condition, false);
    }
  }

  /**
   * Makes another object's content a key's latest version. {@code MISSING} if it has no user left.
   */
  @Tag(21)
  record Share(
      ObjectName name, ObjectContent content, ObjectMetadata metadata, WriteCondition condition)
      implements ObjectChange<Stored> {}

  /**
   * Deletes as many of the leading targets as fit in one step, at least one, and answers for those.
   */
  @Tag(22)
  record Delete(String bucket, List<Target> targets) implements ObjectChange<List<Deleted>> {}

  @Tag(23)
  record SetTags(ObjectName name, Optional<VersionId> version, Map<String, String> tags)
      implements ObjectChange<Stored> {}

  /**
   * Gives a version new manifests with the same bytes, one for each that it has, and keeps all else
   * about it. Answers false, and releases the new manifests, if the version no longer has the
   * layout {@code old}.
   */
  @Tag(180)
  @Since(2)
  record ReplaceManifests(
      ObjectName name,
      VersionId version,
      ObjectManifests old,
      List<NewManifest> manifests,
      WriteEncodingOptions storage)
      implements ObjectChange<Boolean> {}

  /** Sets or removes a retention. {@code LOCKED} if that would weaken one that binds the caller. */
  @Tag(87)
  @Since(2)
  record SetRetention(
      ObjectName name,
      Optional<VersionId> version,
      Optional<Retention> retention,
      boolean bypassGovernance)
      implements ObjectChange<Stored> {}

  @Tag(88)
  @Since(2)
  record SetLegalHold(ObjectName name, Optional<VersionId> version, boolean on)
      implements ObjectChange<Stored> {}

  @Tag(71)
  @Since(2)
  record SetAcl(ObjectName name, Optional<VersionId> version, CannedAcl acl)
      implements ObjectChange<Stored> {}
}
