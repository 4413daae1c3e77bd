package io.onefold.admin.api;

import com.fasterxml.jackson.databind.JsonNode;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ObjectName;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A JSON object from a caller, read strictly: a field that is unknown or of the wrong type is
 * refused by name, and nothing is converted. A field that is {@code null} counts as absent.
 */
final class JsonRequestBody {
  private static final int MAX_QUOTED_LENGTH = 80;

  private final JsonNode object;

  JsonRequestBody(JsonNode object, List<String> fields) {
    if (!object.isObject() && !object.isMissingNode()) {
      throw new Refusal(RefusalReason.INVALID, "the body must be a JSON object");
    }
    for (Map.Entry<String, JsonNode> field : object.properties()) {
      if (!fields.contains(field.getKey())) {
        String known = fields.isEmpty() ? "no fields" : String.join(", ", fields);
        throw new Refusal(
            RefusalReason.INVALID,
            "unknown field " + quote(field.getKey()) + "; the body takes " + known);
      }
    }
    this.object = object;
  }

  /** Quotes and truncates a caller's text for an error message. */
  static String quote(String text) {
    boolean whole = text.codePointCount(0, text.length()) <= MAX_QUOTED_LENGTH;
    return "'"
        + (whole ? text : text.substring(0, text.offsetByCodePoints(0, MAX_QUOTED_LENGTH)) + "...")
        + "'";
  }

  Optional<Boolean> flag(String name) {
    return field(name, JsonNode::isBoolean, "true or false").map(JsonNode::booleanValue);
  }

  Optional<String> text(String name) {
    return field(name, JsonNode::isTextual, "a string").map(JsonNode::textValue);
  }

  /** A nested object with no fields but these. */
  Optional<JsonRequestBody> object(String name, List<String> fields) {
    return field(name, JsonNode::isObject, "an object")
        .map(value -> new JsonRequestBody(value, fields));
  }

  Optional<Long> count(String name) {
    Predicate<JsonNode> fits =
        value -> value.isIntegralNumber() && value.canConvertToLong() && value.longValue() >= 0;
    return field(name, fits, "a whole number, 0 or more").map(JsonNode::longValue);
  }

  <E extends Enum<E>> Optional<E> enumValue(String name, Class<E> type) {
    return present(name).map(value -> constant("'" + name + "'", value, type));
  }

  <E extends Enum<E>> Optional<List<E>> enumValues(String name, Class<E> type) {
    return field(name, value -> value.isArray() && !value.isEmpty(), "a list of one or more")
        .map(
            list ->
                list.valueStream()
                    .map(each -> constant("each of '" + name + "'", each, type))
                    .toList());
  }

  /** The object that the fields {@code bucket} and {@code key} name. */
  ObjectName objectName() {
    String bucket = text("bucket").orElse("");
    String key = text("key").orElse("");
    if (!Bucket.isValidName(bucket) || key.isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, "name an object with a valid 'bucket' and a 'key'");
    }
    return new ObjectName(bucket, key);
  }

  /** A list of strings, which is empty when it is absent. */
  List<String> strings(String name) {
    Predicate<JsonNode> fits =
        value -> value.isArray() && value.valueStream().allMatch(JsonNode::isTextual);
    return field(name, fits, "a list of strings").stream()
        .flatMap(JsonNode::valueStream)
        .map(JsonNode::textValue)
        .toList();
  }

  private Optional<JsonNode> field(String name, Predicate<JsonNode> fits, String expected) {
    Optional<JsonNode> value = present(name);
    if (value.isPresent() && !fits.test(value.get())) {
      throw new Refusal(RefusalReason.INVALID, "'" + name + "' must be " + expected);
    }
    return value;
  }

  private Optional<JsonNode> present(String name) {
    return Optional.ofNullable(object.get(name)).filter(value -> !value.isNull());
  }

  private static <E extends Enum<E>> E constant(String what, JsonNode value, Class<E> type) {
    Map<String, E> byWord = new LinkedHashMap<>();
    EnumSet.allOf(type).forEach(each -> byWord.put(each.name().toLowerCase(Locale.ROOT), each));
    String given = value.isTextual() ? value.textValue() : value.toString();
    E constant = byWord.get(given);
    if (constant == null) {
      throw new Refusal(
          RefusalReason.INVALID,
          what + " must be one of " + String.join(", ", byWord.keySet()) + ", not " + quote(given));
    }
    return constant;
  }
}
