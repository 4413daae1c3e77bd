package io.onefold.core.namespace;

import java.util.Optional;

/**
 * One state of a key: an object, or a delete marker.
 *
 * @param sequence its place among the key's versions, the latest being the highest
 * @param content absent in a delete marker
 */
public record Version(
    VersionId id,
    long sequence,
    long modifiedMillis,
    Optional<Content> content,
    Metadata metadata) {
  public boolean isDeleteMarker() {
    return content.isEmpty();
  }

  public Version with(Metadata changed) {
    return new Version(id, sequence, modifiedMillis, content, changed);
  }
}
