package io.onefold.core.access;

import io.onefold.core.namespace.ObjectMetadata;
import io.onefold.core.namespace.ObjectName;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * One thing that a request wants to do.
 *
 * @param name has no key for an action on the bucket
 * @param writesObject whether the action is part of writing an object, as setting its first tags is
 * @param existing looks up the object that is there now, and is called only if that matters
 */
public record AccessRequest(
    Requester requester,
    S3Action action,
    ObjectName name,
    boolean writesObject,
    Supplier<Optional<ObjectMetadata>> existing,
    RequestFacts facts) {
  /** The ARN of what it acts on, without the part that all have in common. */
  String resource() {
    return action.resource() == S3Action.Resource.BUCKET
        ? name.bucket()
        : name.bucket() + "/" + name.key();
  }

  /** The values of a condition key, of which there are none if the request lacks it. */
  List<String> values(ConditionKey key, String tag) {
    if (!canHave(key)) {
      return List.of();
    }
    return key == ConditionKey.REQUEST_TAG_KEYS
        ? List.copyOf(facts.tags().keySet())
        : value(key, tag).stream().toList();
  }

  boolean isTestedElsewhere(ConditionKey key) {
    return canHave(key) && facts.isTestedElsewhere(key);
  }

  /**
   * Only puts have the keys that describe a write, so a read or a delete cannot meet a condition by
   * sending such a header.
   */
  private boolean canHave(ConditionKey key) {
    return !key.describesWrite() || action.title().startsWith("s3:Put");
  }

  private Optional<String> value(ConditionKey key, String tag) {
    return switch (key) {
      case USER_ID -> Optional.of(requester.isAnonymous() ? "anonymous" : requester.keyId());
      case USER_NAME -> requester.arn().map(signed -> requester.keyId());
      case PRINCIPAL_ARN -> requester.arn();
      case PRINCIPAL_ACCOUNT ->
          Optional.of(requester.isAnonymous() ? "anonymous" : Requester.ACCOUNT);
      case PRINCIPAL_IS_SERVICE -> requester.arn().map(signed -> "false");
      case PRINCIPAL_TYPE ->
          Optional.of(
              switch (requester.kind()) {
                case ROOT -> "Account";
                case KEY -> "User";
                case ANONYMOUS -> "Anonymous";
              });
      case EXISTING_TAG -> existing.get().map(object -> object.tags().get(tag));
      case REQUEST_TAG -> Optional.ofNullable(facts.tags().get(tag));
      default -> facts.value(key);
    };
  }
}
