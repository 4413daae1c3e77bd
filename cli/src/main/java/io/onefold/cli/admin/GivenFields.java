package io.onefold.cli.admin;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The fields of a setting that the user gave flags for. */
final class GivenFields {
  private final Map<String, Object> given = new LinkedHashMap<>();

  GivenFields with(String name, @Nullable Object value) {
    if (value != null) {
      given.put(name, value);
    }
    return this;
  }

  /** Changes these fields, if there are any, and gives the whole setting. */
  AdminResponse getOrPut(AdminClient client, String path) {
    return client.send(given.isEmpty() ? "GET" : "PUT", path, given);
  }
}
