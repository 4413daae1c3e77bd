package io.onefold.core.namespace;

import java.util.Map;

/**
 * The headers and tags that the user set on an object.
 *
 * @param headers content headers and {@code x-amz-meta-*}, by name in lower case, a character for
 *     each byte that was sent
 */
public record ObjectMetadata(Map<String, String> headers, Map<String, String> tags) {
  public static final ObjectMetadata NONE = new ObjectMetadata(Map.of(), Map.of());

  public ObjectMetadata withTags(Map<String, String> changed) {
    return new ObjectMetadata(headers, changed);
  }
}
