package io.onefold.admin.api;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One endpoint of the admin port: its method, path and handler.
 *
 * @param path as in OpenAPI: a segment in braces matches any one segment
 */
record AdminRoute(String method, String path, boolean needsToken, Action action) {
  /** Handles a request, or throws a {@link Refusal}. It may block. */
  interface Action {
    AdminReply answer(AdminRequest request) throws IOException;
  }

  /** A route below {@code /api/v1}. */
  static AdminRoute api(String method, String path, Action action) {
    return new AdminRoute(method, "/api/v1" + path, true, action);
  }

  /** A page that needs no token. */
  static AdminRoute open(String path, Action action) {
    return new AdminRoute("GET", path, false, action);
  }

  /** Returns the path parameters by name, or empty if the path does not match this route. */
  Optional<Map<String, String>> match(List<String> segments) {
    List<String> pattern = List.of(path.split("/", -1));
    if (pattern.size() != segments.size()) {
      return Optional.empty();
    }
    Map<String, String> values = new HashMap<>();
    for (int i = 0; i < pattern.size(); i++) {
      String expected = pattern.get(i);
      if (expected.startsWith("{")) {
        values.put(expected.substring(1, expected.length() - 1), segments.get(i));
      } else if (!expected.equals(segments.get(i))) {
        return Optional.empty();
      }
    }
    return Optional.of(values);
  }
}
