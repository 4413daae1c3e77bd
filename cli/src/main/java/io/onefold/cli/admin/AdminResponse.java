package io.onefold.cli.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;

/**
 * A response of the admin API. The whole JSON tree is kept, so that {@code --json} can print it.
 */
record AdminResponse(JsonNode tree, ObjectMapper json) {
  <T> T as(Class<T> type) {
    return json.convertValue(tree, type);
  }

  <T> List<T> asListOf(Class<T> type) {
    return tree.valueStream().map(element -> json.convertValue(element, type)).toList();
  }
}
