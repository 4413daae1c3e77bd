package io.onefold.cli.input;

import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses an integer within bounds. Each subclass sets the bounds for one kind of flag. */
public abstract class BoundedIntConverter implements ITypeConverter<Integer> {
  public static final int MAX_PORT = 65_535;

  /** A TCP port. */
  public static final class Port extends BoundedIntConverter {
    public Port() {
      super(1, MAX_PORT);
    }
  }

  /** The storage nodes of one process. */
  public static final class Nodes extends BoundedIntConverter {
    public Nodes() {
      super(1, 1024);
    }
  }

  /** The copies of each extent. */
  public static final class Replicas extends BoundedIntConverter {
    public Replicas() {
      super(1, 9);
    }
  }

  private final int min;
  private final int max;

  protected BoundedIntConverter(int min, int max) {
    this.min = min;
    this.max = max;
  }

  @Override
  public Integer convert(String text) {
    String digits = text.strip();
    int count = digits.matches("[0-9]{1,9}") ? Integer.parseInt(digits) : -1;
    if (count < min || count > max) {
      throw new TypeConversionException(
          "'" + text + "' is not a whole number from " + min + " to " + max);
    }
    return count;
  }
}
