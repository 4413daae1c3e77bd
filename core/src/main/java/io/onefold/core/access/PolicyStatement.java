package io.onefold.core.access;

import java.util.List;
import java.util.Set;

/**
 * One statement of a policy.
 *
 * @param allows false for a Deny
 * @param exceptPrincipals whether it has {@code NotPrincipal}
 * @param exceptResources whether it has {@code NotResource}
 */
record PolicyStatement(
    boolean allows,
    Principals principals,
    boolean exceptPrincipals,
    Set<S3Action> actions,
    List<WildcardPattern> resources,
    boolean exceptResources,
    List<PolicyCondition> conditions) {
  /** Those whom a statement names. */
  record Principals(boolean anyone, boolean account, Set<String> keyIds) {}

  boolean appliesTo(AccessRequest request) {
    return actions.contains(request.action())
        && names(request.requester()) != exceptPrincipals
        && covers(request) != exceptResources
        && conditions.stream()
            .allMatch(
                condition ->
                    request.isTestedElsewhere(condition.key()) ? allows : condition.holds(request));
  }

  boolean isPublic() {
    return allows
        && principals.anyone()
        && conditions.stream().noneMatch(PolicyCondition::confinesCallers);
  }

  /**
   * As at Amazon, denying the account denies all its keys, but allowing or excepting it reaches
   * only the root.
   */
  private boolean names(Requester requester) {
    if (principals.anyone() || requester.isAnonymous()) {
      return principals.anyone();
    }
    boolean partOfAccount =
        requester.kind() == Requester.Kind.ROOT || (!allows && !exceptPrincipals);
    return principals.keyIds().contains(requester.keyId())
        || (principals.account() && partOfAccount);
  }

  private boolean covers(AccessRequest request) {
    String resource = request.resource();
    return resources.stream().anyMatch(pattern -> pattern.matches(resource, request.requester()));
  }
}
