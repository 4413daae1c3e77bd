package io.onefold.core.namespace;

import java.util.Optional;

/**
 * One state of a key: an object, or a delete marker.
 *
 * @param sequence its place among the key's versions, the latest being the highest
 * @param content absent in a delete marker
 */
public record ObjectVersion(
    VersionId id,
    long sequence,
    long modifiedMillis,
    Optional<ObjectContent> content,
    ObjectMetadata metadata) {
  public boolean isDeleteMarker() {
    return content.isEmpty();
  }

  /** A delete marker has no bytes. */
  public long size() {
    return content.map(ObjectContent::size).orElse(0L);
  }

  public ObjectVersion with(ObjectMetadata changed) {
    return new ObjectVersion(id, sequence, modifiedMillis, content, changed);
  }

  public ObjectVersion with(ObjectContent changed) {
    return new ObjectVersion(id, sequence, modifiedMillis, Optional.of(changed), metadata);
  }
}
