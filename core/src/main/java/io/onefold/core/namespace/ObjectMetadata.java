package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Map;

/**
 * What the user set on an object.
 *
 * @param headers content headers and {@code x-amz-meta-*}, by name in lower case, a character for
 *     each byte that was sent
 */
public record ObjectMetadata(
    Map<String, String> headers,
    Map<String, String> tags,
    @Since(2) StorageClass storageClass,
    @Since(2) ObjectLock lock,
    @Since(2) CannedAcl acl) {
  /** The standard headers that are stored with an object. */
  public static final List<String> CONTENT_HEADERS =
      List.of(
          "cache-control",
          "content-disposition",
          "content-encoding",
          "content-language",
          "content-type",
          "expires");

  public static final ObjectMetadata NONE = new ObjectMetadata(Map.of(), Map.of());

  /** Headers and tags, with the defaults for the rest. */
  public ObjectMetadata(Map<String, String> headers, Map<String, String> tags) {
    this(headers, tags, StorageClass.STANDARD, ObjectLock.NONE, CannedAcl.PRIVATE);
  }

  /** The part that listings show. */
  public ObjectMetadata listed() {
    return storageClass == StorageClass.STANDARD ? NONE : NONE.with(storageClass);
  }

  public ObjectMetadata with(StorageClass changed) {
    return new ObjectMetadata(headers, tags, changed, lock, acl);
  }

  public ObjectMetadata with(ObjectLock changed) {
    return new ObjectMetadata(headers, tags, storageClass, changed, acl);
  }

  public ObjectMetadata withTags(Map<String, String> changed) {
    return new ObjectMetadata(headers, changed, storageClass, lock, acl);
  }

  public ObjectMetadata with(CannedAcl changed) {
    return new ObjectMetadata(headers, tags, storageClass, lock, changed);
  }
}
