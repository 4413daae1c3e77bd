package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Which requests web pages of other origins may make to a bucket.
 *
 * @param origins patterns with at most one {@code *} each, as are the {@code headers}
 */
@Since(2)
public record CorsRule(
    Optional<String> id,
    List<String> origins,
    List<String> methods,
    List<String> headers,
    List<String> exposedHeaders,
    Optional<Integer> maxAgeSeconds) {
  public boolean allows(String origin, String method, List<String> requestHeaders) {
    return methods.contains(method)
        && matchesAny(origins, origin)
        && requestHeaders.stream().allMatch(header -> matchesAny(headers, header));
  }

  private static boolean matchesAny(List<String> patterns, String text) {
    String lowerCase = text.toLowerCase(Locale.ROOT);
    return patterns.stream()
        .anyMatch(pattern -> matches(pattern.toLowerCase(Locale.ROOT), lowerCase));
  }

  private static boolean matches(String pattern, String text) {
    int star = pattern.indexOf('*');
    return star < 0
        ? pattern.equals(text)
        : text.length() >= pattern.length() - 1
            && text.startsWith(pattern.substring(0, star))
            && text.endsWith(pattern.substring(star + 1));
  }
}
