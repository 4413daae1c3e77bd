package io.onefold.cli.input;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Parses a duration such as {@code 0}, {@code 500ms}, {@code 1.5h}, {@code 1h30m} or {@code 7d}.
 */
public final class DurationConverter implements ITypeConverter<Duration> {
  private static final Duration MAX = Duration.ofDays(3650);
  private static final Pattern PART =
      Pattern.compile("(\\d{1,15}(?:\\.\\d{1,9})?) ?(ms|s|sec|m|min|h|d|w) ?");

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
    String time = text.strip().toLowerCase(Locale.ROOT);
    if (time.equals("0")) {
      return Duration.ZERO;
    }
    BigDecimal millis = BigDecimal.ZERO;
    Matcher part = PART.matcher(time);
    int at = 0;
    do {
      if (!part.region(at, time.length()).lookingAt()) {
        throw new TypeConversionException(
            "'" + text + "' is not a time such as 30s, 10m, 1h30m or 7d");
      }
      BigDecimal unit = BigDecimal.valueOf(unit(part.group(2)).toMillis());
      millis = millis.add(new BigDecimal(part.group(1)).multiply(unit));
      at = part.end();
    } while (at < time.length());
    if (millis.compareTo(BigDecimal.valueOf(MAX.toMillis())) > 0) {
      throw new TypeConversionException("'" + text + "' is more than " + MAX.toDays() + "d");
    }
    return Duration.ofMillis(millis.longValue());
  }

  private static Duration unit(String name) {
    return switch (name) {
      case "ms" -> Duration.ofMillis(1);
      case "s", "sec" -> Duration.ofSeconds(1);
      case "m", "min" -> Duration.ofMinutes(1);
      case "h" -> Duration.ofHours(1);
      case "d" -> Duration.ofDays(1);
      default -> Duration.ofDays(7);
    };
  }
}
