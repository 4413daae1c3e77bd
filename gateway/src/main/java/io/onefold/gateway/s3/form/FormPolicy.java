package io.onefold.gateway.s3.form;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.access.PolicyJsonReader;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The signed document that says until when a form may be sent, and with which fields and size of
 * file.
 */
record FormPolicy(
    Instant expiration, List<FieldCondition> conditions, long minBytes, long maxBytes) {
  /** What a field, named in lower case, must equal or start with. */
  record FieldCondition(String field, boolean prefix, String wanted) {
    boolean holdsFor(String value) {
      if (prefix && field.equals("content-type")) {
        // A browser takes the last of a list of types.
        return Stream.of(value.split(",", -1)).allMatch(type -> type.strip().startsWith(wanted));
      }
      return prefix ? value.startsWith(wanted) : value.equals(wanted);
    }
  }

  /**
   * Fields that need no condition: the signature's, and those that can only make an upload fail.
   */
  private static final Pattern EXEMPT =
      Pattern.compile(
          "policy|signature|x-amz-signature|awsaccesskeyid|x-ignore-.*|x-amz-checksum-.*");

  static FormPolicy parse(String base64) {
    try {
      String text = new String(Base64.getDecoder().decode(base64.replaceAll("\\s", "")), UTF_8);
      JsonNode json = PolicyJsonReader.parse(text, "expiration", "conditions");
      return of(Instant.parse(json.path("expiration").asText()), json.path("conditions"));
    } catch (IllegalArgumentException e) {
      throw invalid("the policy is not in base64");
    } catch (DateTimeException e) {
      throw invalid("the policy needs an expiration such as 2030-01-01T00:00:00Z");
    } catch (Refusal e) {
      throw invalid(e.getMessage());
    }
  }

  /** Refuses a form that is late, breaks a condition, or has a field that no condition names. */
  void check(Map<String, String> fields, Instant now) {
    if (!now.isBefore(expiration)) {
      throw S3Error.ACCESS_DENIED.because("the form's policy has expired");
    }
    Set<String> covered = new HashSet<>();
    for (FieldCondition condition : conditions) {
      if (!condition.holdsFor(fields.getOrDefault(condition.field(), ""))) {
        throw S3Error.ACCESS_DENIED.because(
            "the field " + condition.field() + " does not meet the form's policy");
      }
      covered.add(condition.field());
    }
    for (String field : fields.keySet()) {
      if (!covered.contains(field) && !EXEMPT.matcher(field).matches()) {
        throw S3Error.ACCESS_DENIED.because(
            "the form's policy has no condition for the field " + field);
      }
    }
  }

  private static FormPolicy of(Instant expiration, JsonNode list) {
    if (!list.isArray()) {
      throw invalid("the policy needs a list of conditions");
    }
    List<FieldCondition> conditions = new ArrayList<>();
    long minBytes = 0;
    long maxBytes = Long.MAX_VALUE;
    for (JsonNode condition : list) {
      if (condition.isObject() && !condition.isEmpty()) {
        condition
            .properties()
            .forEach(
                pair ->
                    conditions.add(
                        new FieldCondition(
                            pair.getKey().toLowerCase(Locale.ROOT), false, text(pair.getValue()))));
      } else if (!condition.isArray() || condition.size() != 3) {
        throw invalid("a condition is {\"FIELD\": \"VALUE\"}, or a list of three");
      } else if (text(condition.path(0)).equalsIgnoreCase("content-length-range")) {
        minBytes = Math.max(minBytes, size(condition.path(1)));
        maxBytes = Math.min(maxBytes, size(condition.path(2)));
      } else {
        conditions.add(
            comparison(text(condition.path(0)), text(condition.path(1)), text(condition.path(2))));
      }
    }
    return new FormPolicy(expiration, conditions, minBytes, maxBytes);
  }

  private static FieldCondition comparison(String operator, String field, String wanted) {
    boolean prefix = operator.equalsIgnoreCase("starts-with");
    if ((!prefix && !operator.equalsIgnoreCase("eq")) || !field.startsWith("$")) {
      throw invalid(
          "a condition starts with eq or starts-with and then $FIELD, or with content-length-range");
    }
    return new FieldCondition(field.substring(1).toLowerCase(Locale.ROOT), prefix, wanted);
  }

  private static long size(JsonNode value) {
    return NumberParser.nonNegative("each end of content-length-range", text(value));
  }

  private static String text(JsonNode value) {
    if (value.isContainerNode() || value.isNull()) {
      throw invalid("a condition holds only strings and numbers");
    }
    return value.asText();
  }

  private static S3Exception invalid(String message) {
    return S3Error.INVALID_POLICY_DOCUMENT.because(message);
  }
}
