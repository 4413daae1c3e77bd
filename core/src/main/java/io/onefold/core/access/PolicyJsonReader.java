package io.onefold.core.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.List;
import java.util.Map;

/**
 * Reads the JSON of bucket policies and of forms' policies, strictly. A fault is an {@code INVALID}
 * refusal.
 */
public final class PolicyJsonReader {
  private static final int MAX_DEPTH = 8;
  private static final int MAX_QUOTED_LENGTH = 120;

  private static final ObjectMapper JSON =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
                  .build())
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .build();

  private PolicyJsonReader() {}

  /** Reads a JSON object that has no fields but these, and none twice. */
  public static JsonNode parse(String text, String... fields) {
    if (text.getBytes(UTF_8).length > AccessPolicy.MAX_BYTES) {
      throw invalid("a policy has at most " + AccessPolicy.MAX_BYTES + " bytes");
    } else if (!UTF_8.newEncoder().canEncode(text)) {
      throw invalid("the policy is not valid Unicode");
    }
    try {
      return object("a policy", JSON.readTree(text), fields);
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      throw invalid(
          "the policy is not JSON of up to "
              + MAX_DEPTH
              + " levels with each field once"
              + (at == null
                  ? ""
                  : "; see line " + at.getLineNr() + ", column " + at.getColumnNr()));
    }
  }

  public static Refusal invalid(String message) {
    return new Refusal(RefusalReason.INVALID, message);
  }

  /** A refusal whose message ends with the author's own text. */
  public static Refusal invalid(String message, String quoted) {
    StringBuilder shown = new StringBuilder();
    quoted
        .codePoints()
        .limit(MAX_QUOTED_LENGTH)
        .forEach(c -> shown.appendCodePoint(Character.isISOControl(c) ? '?' : c));
    return invalid(message + " '" + shown + "'");
  }

  static JsonNode object(String what, JsonNode node, String... fields) {
    if (!node.isObject()) {
      throw invalid(what + " must be a JSON object");
    }
    for (Map.Entry<String, JsonNode> field : node.properties()) {
      if (!List.of(fields).contains(field.getKey())) {
        throw invalid(what + " takes " + String.join(", ", fields) + ", not", field.getKey());
      }
    }
    return node;
  }

  /** The language lets a single value stand for a list of one. */
  static List<JsonNode> oneOrMore(String what, JsonNode node) {
    if (node.isMissingNode() || (node.isArray() && node.isEmpty())) {
      throw invalid(what + " is missing or empty");
    }
    return node.isArray() ? node.valueStream().toList() : List.of(node);
  }

  /** One or more strings. Numbers and booleans count as their text. */
  static List<String> strings(String what, JsonNode node) {
    List<JsonNode> values = oneOrMore(what, node);
    if (values.stream().anyMatch(value -> value.isContainerNode() || value.isNull())) {
      throw invalid(what + " must be a string or a list of strings");
    }
    return values.stream().map(JsonNode::asText).toList();
  }
}
