package io.onefold.core.access;

import io.onefold.core.namespace.AccessKey;
import java.util.Map;
import java.util.Optional;

/**
 * Who makes a request.
 *
 * @param keyId empty if the request is anonymous
 * @param buckets what the key was made for; empty unless the kind is {@code KEY}
 */
public record Requester(Kind kind, String keyId, Map<String, AccessKey.Access> buckets) {
  /** The kinds of requester. On a server without keys, everyone is {@code ROOT}. */
  public enum Kind {
    ROOT,
    KEY,
    ANONYMOUS
  }

  /** The one account, which has every key and owns every bucket and object. */
  public static final String ACCOUNT = "onefold";

  public static final Requester ANONYMOUS = new Requester(Kind.ANONYMOUS, "", Map.of());

  public static Requester root(String keyId) {
    return new Requester(Kind.ROOT, keyId, Map.of());
  }

  public static Requester of(AccessKey key) {
    return new Requester(Kind.KEY, key.id(), key.buckets());
  }

  public boolean isAnonymous() {
    return kind == Kind.ANONYMOUS;
  }

  /** Whether its key alone allows an action, before any policy or ACL is considered. */
  public boolean isGranted(S3Action action, String bucket) {
    return kind == Kind.ROOT
        || switch (action.level()) {
          case READ ->
              action == S3Action.LIST_ALL_MY_BUCKETS ? !isAnonymous() : buckets.containsKey(bucket);
          case WRITE -> buckets.get(bucket) == AccessKey.Access.WRITE;
          case ROOT -> false;
        };
  }

  /** Its ARN, which an anonymous requester lacks. */
  Optional<String> arn() {
    return switch (kind) {
      case ROOT -> Optional.of("arn:aws:iam::" + ACCOUNT + ":root");
      case KEY -> Optional.of("arn:aws:iam::" + ACCOUNT + ":user/" + keyId);
      case ANONYMOUS -> Optional.empty();
    };
  }
}
