package io.onefold.core.access;

import java.util.Map;
import java.util.Optional;

/**
 * What a policy's conditions can learn from a request. Nothing is asked for unless a policy tests
 * it.
 */
public interface RequestFacts {
  /** The value of a key that is about neither the requester nor tags, if the request has one. */
  Optional<String> value(ConditionKey key);

  /** The tags that the request sets. */
  Map<String, String> tags();

  /**
   * Whether another decision tests this key, so that this one gives the request the benefit of the
   * doubt. The ACL of an upload, for one, is tested at its start and not with each part.
   */
  boolean isTestedElsewhere(ConditionKey key);
}
