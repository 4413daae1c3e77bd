package io.onefold.cli.input;

import io.onefold.core.block.Chunking;
import java.util.EnumSet;
import java.util.List;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses an enum constant in any case. Each enum has a subclass. */
public abstract class EnumConverter<E extends Enum<E>> implements ITypeConverter<E> {
  /** Parses a chunking policy. */
  public static final class ChunkingConverter extends EnumConverter<Chunking> {
    public ChunkingConverter() {
      super(Chunking.class);
    }
  }

  private final List<E> choices;

  protected EnumConverter(Class<E> type) {
    this.choices = List.copyOf(EnumSet.allOf(type));
  }

  @Override
  public E convert(String text) {
    return choices.stream()
        .filter(choice -> choice.name().equalsIgnoreCase(text.strip()))
        .findFirst()
        .orElseThrow(
            () ->
                new TypeConversionException(
                    "'" + text + "' is not one of " + EnumNames.of(choices)));
  }
}
