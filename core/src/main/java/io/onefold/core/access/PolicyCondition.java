package io.onefold.core.access;

import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One operator applied to one key. It holds if the request's value fits any of the policy's values.
 * Immutable.
 */
final class PolicyCondition {
  private static final Pattern NAME =
      Pattern.compile(
          "((?<set>ForAllValues|ForAnyValue):)?(?<operator>[A-Za-z]+?)(?<ifExists>IfExists)?");

  private final ConditionOperator operator;
  private final boolean negated;

  /**
   * Whether each of the request's values must pass, rather than one. If so, a request without
   * values passes.
   */
  private final boolean forAll;

  private final boolean ifExists;
  private final ConditionKey key;
  private final String tag;
  private final List<String> wanted;
  private final List<BiPredicate<String, Requester>> tests;

  private PolicyCondition(
      Matcher name,
      ConditionOperator operator,
      String keyName,
      List<String> wanted,
      boolean variables) {
    this.operator = operator;
    this.wanted = wanted;
    negated = operator.isNegatedIn(name.group("operator"));
    forAll = name.group("set") == null ? negated : name.group("set").equals("ForAllValues");
    ifExists = name.group("ifExists") != null;
    key =
        ConditionKey.parse(keyName)
            .orElseThrow(
                () ->
                    PolicyJsonReader.invalid(
                        "Onefold does not support the condition key", keyName));
    tag = keyName.substring(keyName.indexOf('/') + 1);
    tests = wanted.stream().map(value -> operator.against(value, variables)).toList();
  }

  static PolicyCondition parse(
      String operatorName, String keyName, List<String> wanted, boolean variables) {
    Matcher name = NAME.matcher(operatorName);
    ConditionOperator operator =
        (name.matches()
                ? ConditionOperator.parse(name.group("operator"))
                : Optional.<ConditionOperator>empty())
            .filter(found -> found != ConditionOperator.NULL || operatorName.equals("Null"))
            .orElseThrow(
                () ->
                    PolicyJsonReader.invalid(
                        "Onefold does not support the operator", operatorName));
    return new PolicyCondition(name, operator, keyName, wanted, variables);
  }

  ConditionKey key() {
    return key;
  }

  boolean holds(AccessRequest request) {
    List<String> values = request.values(key, tag);
    Predicate<String> passes =
        value -> tests.stream().anyMatch(test -> test.test(value, request.requester())) != negated;
    if (operator == ConditionOperator.NULL) {
      return passes.test(Boolean.toString(values.isEmpty()));
    } else if (ifExists && values.isEmpty()) {
      return true;
    }
    return forAll ? values.stream().allMatch(passes) : values.stream().anyMatch(passes);
  }

  /**
   * Whether only named keys or narrow networks can meet it. A header such as Referer confines
   * nobody.
   */
  boolean confinesCallers() {
    if (negated || forAll || ifExists) {
      return false;
    }
    return switch (key) {
      case SOURCE_IP ->
          operator == ConditionOperator.IP_ADDRESS
              && wanted.stream()
                  .noneMatch(range -> AddressRange.parse(range).orElseThrow().isWide());
      case USER_ID, USER_NAME, PRINCIPAL_ACCOUNT, PRINCIPAL_ARN ->
          operator != ConditionOperator.NULL
              && wanted.stream()
                  .noneMatch(
                      value ->
                          value.contains("*")
                              || value.contains("?")
                              || value.equalsIgnoreCase("anonymous"));
      default -> false;
    };
  }
}
