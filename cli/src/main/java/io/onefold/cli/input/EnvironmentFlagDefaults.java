package io.onefold.cli.input;

import java.lang.reflect.Field;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Gives a flag that was left out the value of its environment variable. Immutable. */
record EnvironmentFlagDefaults(Environment variables) implements IDefaultValueProvider {
  /** The variable that stands in for a flag, if it has one: see {@link FlagsFromEnvironment}. */
  static Optional<String> nameFor(ArgSpec flag) {
    if (flag instanceof OptionSpec option
        && option.userObject() instanceof Field field
        && field.getDeclaringClass().isAnnotationPresent(FlagsFromEnvironment.class)) {
      String words = option.longestName().substring("--".length());
      return Optional.of("ONEFOLD_" + words.replace('-', '_').toUpperCase(Locale.ROOT));
    }
    return Optional.empty();
  }

  @Override
  public @Nullable String defaultValue(ArgSpec flag) {
    return nameFor(flag).flatMap(variables::get).orElse(null);
  }
}
