package io.onefold.cli.admin;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Builds and sends a request that has only the fields for which the user gave flags. Not
 * thread-safe.
 */
final class AdminRequestBuilder {
  private final Map<String, Object> given = new LinkedHashMap<>();

  AdminRequestBuilder with(String name, @Nullable Object value) {
    if (value != null) {
      given.put(name, value);
    }
    return this;
  }

  /** Updates the given fields, if there are any, and returns the whole setting. */
  AdminResponse getOrPut(AdminClient client, String path) {
    return client.send(given.isEmpty() ? "GET" : "PUT", path, given);
  }

  AdminResponse post(AdminClient client, String path) {
    return client.send("POST", path, given);
  }
}
