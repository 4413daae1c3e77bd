package io.onefold.core.access;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.rpc.Refusal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Turns the JSON of a bucket policy into its statements. A fault is an {@code INVALID} refusal that
 * names it.
 */
final class PolicyParser {
  private static final String VERSION = "2012-10-17";
  private static final String VERSION_WITHOUT_VARIABLES = "2008-10-17";
  private static final String ARN_START = "arn:aws:s3:::";
  private static final Pattern PRINCIPAL =
      Pattern.compile(
          "arn:aws:iam::(?<account>[^:*?]+):root|(arn:aws:iam::[^:*?]*:user/)?(?<key>(?!arn:)[^*?\\s]+)");

  /**
   * Amazon's actions for what Onefold lacks. Policies name them by habit, and no request can need
   * them.
   */
  private static final List<String> ACTIONS_WITHOUT_OPERATION =
      Stream.of(
              """
              GetAccelerateConfiguration PutAccelerateConfiguration GetAnalyticsConfiguration
              PutAnalyticsConfiguration GetBucketLogging PutBucketLogging GetBucketNotification
              PutBucketNotification GetBucketRequestPayment PutBucketRequestPayment GetBucketWebsite
              PutBucketWebsite DeleteBucketWebsite GetIntelligentTieringConfiguration
              PutIntelligentTieringConfiguration GetInventoryConfiguration PutInventoryConfiguration
              GetMetricsConfiguration PutMetricsConfiguration GetReplicationConfiguration
              PutReplicationConfiguration GetObjectTorrent GetObjectVersionTorrent RestoreObject
              GetObjectVersionForReplication ReplicateObject ReplicateDelete ReplicateTags
              ObjectOwnerOverrideToBucketOwner
              """
                  .strip()
                  .split("\\s+", -1))
          .map(name -> "s3:" + name)
          .toList();

  private final String bucket;
  private final boolean variables;

  private PolicyParser(String bucket, boolean variables) {
    this.bucket = bucket;
    this.variables = variables;
  }

  static List<PolicyStatement> parse(String bucket, String text) {
    JsonNode policy = PolicyJsonReader.parse(text, "Version", "Id", "Statement");
    String version =
        policy.has("Version") ? policy.path("Version").asText() : VERSION_WITHOUT_VARIABLES;
    if (!version.equals(VERSION) && !version.equals(VERSION_WITHOUT_VARIABLES)) {
      throw PolicyJsonReader.invalid("the Version is " + VERSION + ", not", version);
    }
    PolicyParser parser = new PolicyParser(bucket, version.equals(VERSION));
    List<PolicyStatement> statements = new ArrayList<>();
    for (JsonNode statement : PolicyJsonReader.oneOrMore("Statement", policy.path("Statement"))) {
      try {
        statements.add(parser.statement(statement));
      } catch (Refusal e) {
        throw PolicyJsonReader.invalid(
            "statement " + (statements.size() + 1) + ": " + e.getMessage());
      }
    }
    return List.copyOf(statements);
  }

  private PolicyStatement statement(JsonNode node) {
    PolicyJsonReader.object(
        "a statement",
        node,
        "Sid",
        "Effect",
        "Principal",
        "NotPrincipal",
        "Action",
        "NotAction",
        "Resource",
        "NotResource",
        "Condition");
    boolean allows =
        switch (node.path("Effect").asText()) {
          case "Allow" -> true;
          case "Deny" -> false;
          default -> throw PolicyJsonReader.invalid("the Effect is Allow or Deny");
        };
    if (allows && node.has("NotPrincipal")) {
      throw PolicyJsonReader.invalid("NotPrincipal goes only with Deny");
    }
    EnumSet<S3Action> actions =
        actions(PolicyJsonReader.strings("Action", plainOrNegated(node, "Action")));
    List<String> resources =
        PolicyJsonReader.strings("Resource", plainOrNegated(node, "Resource")).stream()
            .map(this::resource)
            .toList();
    if (node.has("Action") && node.has("Resource")) {
      requireApplicable(actions, resources);
    }
    return new PolicyStatement(
        allows,
        principals(plainOrNegated(node, "Principal")),
        node.has("NotPrincipal"),
        node.has("Action") ? actions : EnumSet.complementOf(actions),
        resources.stream()
            .map(resource -> WildcardPattern.parse(resource, true, variables))
            .toList(),
        node.has("NotResource"),
        node.has("Condition") ? conditions(node.path("Condition")) : List.of());
  }

  private static JsonNode plainOrNegated(JsonNode statement, String field) {
    if (statement.has(field) == statement.has("Not" + field)) {
      throw PolicyJsonReader.invalid("give either " + field + " or Not" + field);
    }
    return statement.path(statement.has(field) ? field : "Not" + field);
  }

  private static PolicyStatement.Principals principals(JsonNode node) {
    List<String> names =
        node.asText().equals("*")
            ? List.of("*")
            : PolicyJsonReader.strings(
                "AWS",
                PolicyJsonReader.object("a Principal other than \"*\"", node, "AWS").path("AWS"));
    Set<String> ids =
        names.stream()
            .filter(name -> !name.equals("*"))
            .map(PolicyParser::principalId)
            .collect(Collectors.toUnmodifiableSet());
    return new PolicyStatement.Principals(
        names.contains("*"), ids.contains(Requester.ACCOUNT), ids);
  }

  private static String principalId(String name) {
    Matcher parts = PRINCIPAL.matcher(name);
    if (!parts.matches()) {
      throw PolicyJsonReader.invalid(
          "a principal is *, an access key, or arn:aws:iam:::user/ACCESS_KEY, not", name);
    }
    return Objects.requireNonNullElse(parts.group("account"), parts.group("key"));
  }

  private static EnumSet<S3Action> actions(List<String> names) {
    EnumSet<S3Action> actions = EnumSet.noneOf(S3Action.class);
    for (String name : names) {
      WildcardPattern pattern = WildcardPattern.parse(name.toLowerCase(Locale.ROOT), true, false);
      Predicate<String> named =
          title -> pattern.matches(title.toLowerCase(Locale.ROOT), Requester.ANONYMOUS);
      List<S3Action> found =
          Stream.of(S3Action.values()).filter(action -> named.test(action.title())).toList();
      if (found.isEmpty() && ACTIONS_WITHOUT_OPERATION.stream().noneMatch(named)) {
        throw PolicyJsonReader.invalid("S3 has no action", name);
      }
      actions.addAll(found);
    }
    return actions;
  }

  /** Returns the pattern of a resource, without the start that all ARNs share. */
  private String resource(String arn) {
    String pattern = arn.startsWith(ARN_START) ? arn.substring(ARN_START.length()) : arn;
    if (!arn.equals("*")
        && !(arn.startsWith(ARN_START) && matchesBucket(pattern.split("/", 2)[0]))) {
      throw PolicyJsonReader.invalid(
          "a resource is " + ARN_START + bucket + " or lies below it, unlike", arn);
    }
    return pattern;
  }

  private boolean matchesBucket(String pattern) {
    return WildcardPattern.parse(pattern, true, false).matches(bucket, Requester.ANONYMOUS);
  }

  /**
   * A Deny of s3:GetObject on the bucket itself would deny nothing, which its author cannot have
   * meant.
   */
  private void requireApplicable(Set<S3Action> actions, List<String> resources) {
    boolean onBucket = resources.stream().anyMatch(this::matchesBucket);
    boolean onObjects =
        resources.stream().anyMatch(resource -> resource.contains("/") || resource.contains("*"));
    if (!actions.isEmpty()
        && actions.stream()
            .noneMatch(
                action -> action.resource() == S3Action.Resource.BUCKET ? onBucket : onObjects)) {
      throw PolicyJsonReader.invalid(
          "no action applies to any of its resources; add "
              + ARN_START
              + bucket
              + (onBucket ? "/*" : ""));
    }
  }

  private List<PolicyCondition> conditions(JsonNode operators) {
    if (!operators.isObject()
        || !operators.valueStream().allMatch(keys -> keys.isObject() && !keys.isEmpty())) {
      throw PolicyJsonReader.invalid("a Condition has the form {\"OPERATOR\": {\"KEY\": VALUES}}");
    }
    List<PolicyCondition> conditions = new ArrayList<>();
    for (Map.Entry<String, JsonNode> operator : operators.properties()) {
      for (Map.Entry<String, JsonNode> key : operator.getValue().properties()) {
        conditions.add(
            PolicyCondition.parse(
                operator.getKey(),
                key.getKey(),
                PolicyJsonReader.strings("a condition's value", key.getValue()),
                variables));
      }
    }
    return List.copyOf(conditions);
  }
}
