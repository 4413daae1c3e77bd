package io.onefold.cli.input;

import io.onefold.core.block.Chunking;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads an enum's constant, which people write in lower case. Each enum has a subclass. */
public abstract class EnumConverter<E extends Enum<E>> implements ITypeConverter<E> {
  /** How a bucket's data is cut. */
  public static final class Chunkings extends EnumConverter<Chunking> {
    public Chunkings() {
      super(Chunking.class);
    }
  }

  private final List<E> choices;

  protected EnumConverter(Class<E> type) {
    this.choices = List.copyOf(EnumSet.allOf(type));
  }

  public static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  public static String of(Collection<? extends Enum<?>> constants) {
    return constants.stream().map(EnumConverter::of).collect(Collectors.joining(", "));
  }

  @Override
  public E convert(String text) {
    return choices.stream()
        .filter(choice -> choice.name().equalsIgnoreCase(text.strip()))
        .findFirst()
        .orElseThrow(
            () -> new TypeConversionException("'" + text + "' is not one of " + of(choices)));
  }
}
