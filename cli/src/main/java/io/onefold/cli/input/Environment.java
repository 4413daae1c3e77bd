package io.onefold.cli.input;

import java.util.Map;
import java.util.Optional;

/** An immutable copy of the environment variables. An empty variable counts as not set. */
public final class Environment {
  private final Map<String, String> values;

  public Environment(Map<String, String> values) {
    this.values = Map.copyOf(values);
  }

  public Optional<String> get(String name) {
    return Optional.ofNullable(values.get(name)).filter(value -> !value.isEmpty());
  }
}
