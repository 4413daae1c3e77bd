package io.onefold.core.namespace;

import java.util.Map;

/**
 * What the user says about an object.
 *
 * @param headers content headers and {@code x-amz-meta-*}, by name in lower case, a character for
 *     each byte that was sent
 */
public record Metadata(Map<String, String> headers, Map<String, String> tags) {
  public static final Metadata NONE = new Metadata(Map.of(), Map.of());

  public Metadata withTags(Map<String, String> changed) {
    return new Metadata(headers, changed);
  }
}
