package io.onefold.cli.input;

import io.onefold.core.admin.DurationText;
import io.onefold.core.rpc.Refusal;
import java.time.Duration;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Parses a duration such as {@code 0}, {@code 500ms}, {@code 1.5h}, {@code 1h30m} or {@code 7d}.
 */
public final class DurationConverter implements ITypeConverter<Duration> {
  /** Parses the interval of a schedule; {@code off} is zero. */
  public static final class OrOff implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      if (text.strip().equalsIgnoreCase("off")) {
        return Duration.ZERO;
      }
      Duration time = new DurationConverter().convert(text);
      if (time.isZero()) {
        throw new TypeConversionException("give a time above zero, or 'off' for never");
      }
      return time;
    }
  }

  @Override
  public Duration convert(String text) {
    try {
      return DurationText.parse(text);
    } catch (Refusal invalid) {
      throw new TypeConversionException(invalid.getMessage());
    }
  }
}
