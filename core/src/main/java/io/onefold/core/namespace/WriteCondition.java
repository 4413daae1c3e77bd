package io.onefold.core.namespace;

import java.util.List;
import java.util.Optional;

/**
 * What must be true of an object for a write or a delete to go ahead. An ETag is without quotes,
 * and {@code *} stands for any.
 *
 * @param match unless empty, the object exists and has one of these ETags
 * @param noneMatch the object has none of these ETags
 */
public record WriteCondition(
    List<String> match,
    List<String> noneMatch,
    Optional<Long> size,
    Optional<Long> modifiedSeconds) {
  public static final WriteCondition NONE =
      new WriteCondition(List.of(), List.of(), Optional.empty(), Optional.empty());

  public static boolean names(List<String> etags, ObjectContent content) {
    return etags.contains("*") || etags.contains(content.etag());
  }

  public boolean etagsAllow(ObjectContent content) {
    return (match.isEmpty() || names(match, content)) && !names(noneMatch, content);
  }

  /** A delete marker has no ETag and no size to match. */
  public boolean holdsFor(ObjectVersion version) {
    return version
            .content()
            .map(content -> etagsAllow(content) && size.orElse(content.size()) == content.size())
            .orElse(size.isEmpty() && (match.isEmpty() || match.contains("*")))
        && modifiedSeconds.map(seconds -> seconds == version.modifiedMillis() / 1000).orElse(true);
  }
}
