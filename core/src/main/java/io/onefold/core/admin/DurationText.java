package io.onefold.core.admin;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads and writes durations such as {@code 0}, {@code 500ms}, {@code 1.5h}, {@code 1h30m} or
 * {@code 7d}.
 */
public final class DurationText {
  private static final Duration MAX = Duration.ofDays(3650);
  private static final Pattern PART =
      Pattern.compile("(\\d{1,15}(?:\\.\\d{1,9})?) ?(ms|s|sec|m|min|h|d|w) ?");

  private DurationText() {}

  /** Writes a duration exactly, in the largest units. */
  public static String format(Duration duration) {
    StringBuilder text = new StringBuilder();
    long millis = duration.toMillis();
    for (String name : List.of("d", "h", "m", "s", "ms")) {
      long unit = unit(name).toMillis();
      if (millis >= unit) {
        text.append(millis / unit).append(name);
        millis %= unit;
      }
    }
    return text.isEmpty() ? "0s" : text.toString();
  }

  /** Throws an {@code INVALID} refusal for anything else. */
  public static Duration parse(String text) {
    String time = text.strip().toLowerCase(Locale.ROOT);
    if (time.equals("0")) {
      return Duration.ZERO;
    }
    BigDecimal millis = BigDecimal.ZERO;
    Matcher part = PART.matcher(time);
    int at = 0;
    do {
      if (!part.region(at, time.length()).lookingAt()) {
        throw new Refusal(
            RefusalReason.INVALID, "'" + text + "' is not a time such as 30s, 10m, 1h30m or 7d");
      }
      BigDecimal unit = BigDecimal.valueOf(unit(part.group(2)).toMillis());
      millis = millis.add(new BigDecimal(part.group(1)).multiply(unit));
      at = part.end();
    } while (at < time.length());
    if (millis.compareTo(BigDecimal.valueOf(MAX.toMillis())) > 0) {
      throw new Refusal(RefusalReason.INVALID, "'" + text + "' is more than " + MAX.toDays() + "d");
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
