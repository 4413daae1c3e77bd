package io.onefold.core.lifecycle;

import io.onefold.core.codec.Since;
import io.onefold.core.namespace.ObjectVersion;
import java.util.Map;
import java.util.Optional;

/**
 * Selects what a lifecycle rule applies to. All of its conditions must hold.
 *
 * @param form how the client wrote it, so that it is read back the same
 */
@Since(2)
public record LifecycleFilter(
    Form form,
    Optional<String> prefix,
    Map<String, String> tags,
    Optional<Long> largerThan,
    Optional<Long> smallerThan) {
  /**
   * Where the conditions stand in S3's XML: in the rule itself, in its filter, or in the filter's
   * And.
   */
  public enum Form {
    RULE,
    FILTER,
    AND
  }

  /** The prefix, which is empty for all keys. */
  public String keyPrefix() {
    return prefix.orElse("");
  }

  /** Whether a version has the tags and the size. A delete marker has no tags, and size 0. */
  boolean selects(ObjectVersion version) {
    return version.metadata().tags().entrySet().containsAll(tags.entrySet())
        && version.size() > largerThan.orElse(-1L)
        && version.size() < smallerThan.orElse(Long.MAX_VALUE);
  }
}
