package io.onefold.cli.input;

import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a whole number within bounds. Each kind of number is a subclass. */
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

  private final int least;
  private final int most;

  protected BoundedIntConverter(int least, int most) {
    this.least = least;
    this.most = most;
  }

  @Override
  public Integer convert(String text) {
    String digits = text.strip();
    int count = digits.matches("[0-9]{1,9}") ? Integer.parseInt(digits) : -1;
    if (count < least || count > most) {
      throw new TypeConversionException(
          "'" + text + "' is not a whole number from " + least + " to " + most);
    }
    return count;
  }
}
