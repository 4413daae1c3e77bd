package io.onefold.gateway.authorization;

import io.onefold.core.access.ConditionKey;
import io.onefold.core.access.RequestFacts;
import io.onefold.core.namespace.CannedAcl;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * A request's facts, with some that only its handler knows, such as the tags in its body.
 * Immutable.
 */
record AmendedRequestFacts(
    RequestFacts base,
    Map<ConditionKey, Optional<String>> values,
    Optional<Map<String, String>> knownTags)
    implements RequestFacts {
  static RequestFacts of(RequestFacts base, ConditionKey key, Optional<String> value) {
    return new AmendedRequestFacts(base, Map.of(key, value), Optional.empty());
  }

  static RequestFacts ofTags(RequestFacts base, Map<String, String> tags) {
    return new AmendedRequestFacts(base, Map.of(), Optional.of(tags));
  }

  /** An ACL that grants something goes by its canned name, however the request spelt it. */
  static RequestFacts ofAcl(RequestFacts base, CannedAcl acl) {
    return of(
        base,
        ConditionKey.ACL,
        acl == CannedAcl.PRIVATE ? base.value(ConditionKey.ACL) : Optional.of(acl.title()));
  }

  @Override
  public Optional<String> value(ConditionKey key) {
    return Objects.requireNonNullElseGet(values.get(key), () -> base.value(key));
  }

  @Override
  public Map<String, String> tags() {
    return knownTags.orElseGet(base::tags);
  }

  @Override
  public boolean isTestedElsewhere(ConditionKey key) {
    boolean aboutTags = key == ConditionKey.REQUEST_TAG || key == ConditionKey.REQUEST_TAG_KEYS;
    return !(aboutTags ? knownTags.isPresent() : values.containsKey(key))
        && base.isTestedElsewhere(key);
  }
}
