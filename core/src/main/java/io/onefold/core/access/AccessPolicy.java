package io.onefold.core.access;

import io.onefold.core.namespace.AccessSettingUpdate;
import java.util.List;
import java.util.Optional;

/** A bucket policy, in Amazon's language. Immutable. */
public final class AccessPolicy {
  public static final int MAX_BYTES = 20 << 10;

  static final AccessPolicy EMPTY = new AccessPolicy(List.of());

  private final List<PolicyStatement> statements;

  private AccessPolicy(List<PolicyStatement> statements) {
    this.statements = statements;
  }

  /**
   * Reads a policy. Anything that could not be enforced as it is written is an {@code INVALID}
   * refusal.
   */
  public static AccessPolicy parse(String bucket, String text) {
    return new AccessPolicy(PolicyParser.parse(bucket, text));
  }

  /** Checks a policy as {@link #parse} does, and returns it in the form in which it is stored. */
  public static AccessSettingUpdate.Policy toSetting(String bucket, String text) {
    return new AccessSettingUpdate.Policy(Optional.of(text), parse(bucket, text).isPublic());
  }

  /** Whether it allows something to callers that it confines to neither keys nor networks. */
  public boolean isPublic() {
    return statements.stream().anyMatch(PolicyStatement::isPublic);
  }

  boolean allows(AccessRequest request) {
    return hasStatement(true, request);
  }

  boolean denies(AccessRequest request) {
    return hasStatement(false, request);
  }

  private boolean hasStatement(boolean allowing, AccessRequest request) {
    for (PolicyStatement statement : statements) {
      if (statement.allows() == allowing && statement.appliesTo(request)) {
        return true;
      }
    }
    return false;
  }
}
