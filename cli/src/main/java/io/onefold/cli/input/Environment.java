package io.onefold.cli.input;

import java.lang.reflect.Field;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** An immutable copy of the environment variables. An empty variable counts as not set. */
public final class Environment implements IDefaultValueProvider {
  private final Map<String, String> values;

  public Environment(Map<String, String> values) {
    this.values = Map.copyOf(values);
  }

  /** The variable that stands in for a flag, if it has one: see {@link FlagsFromEnvironment}. */
  public static Optional<String> nameFor(ArgSpec flag) {
    if (flag instanceof OptionSpec option
        && option.userObject() instanceof Field field
        && field.getDeclaringClass().isAnnotationPresent(FlagsFromEnvironment.class)) {
      String words = option.longestName().substring("--".length());
      return Optional.of("ONEFOLD_" + words.replace('-', '_').toUpperCase(Locale.ROOT));
    }
    return Optional.empty();
  }

  public Optional<String> get(String name) {
    return Optional.ofNullable(values.get(name)).filter(value -> !value.isEmpty());
  }

  @Override
  public @Nullable String defaultValue(ArgSpec flag) {
    return nameFor(flag).flatMap(this::get).orElse(null);
  }
}
