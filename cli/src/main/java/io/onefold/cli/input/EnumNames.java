package io.onefold.cli.input;

import java.util.Collection;
import java.util.Locale;
import java.util.stream.Collectors;

/** Spells enum constants as users type and read them: in lower case. */
public final class EnumNames {
  private EnumNames() {}

  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  public static String of(Collection<? extends Enum<?>> constants) {
    return constants.stream().map(EnumNames::of).collect(Collectors.joining(", "));
  }
}
