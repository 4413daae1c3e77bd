package io.onefold.gateway.protocol;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Formats and parses S3's timestamps. Times of objects have whole seconds, so that headers and
 * listings agree.
 */
public final class S3Dates {
  private static final DateTimeFormatter HEADER = utc("EEE, dd MMM uuuu HH:mm:ss 'GMT'");
  private static final DateTimeFormatter XML = utc("uuuu-MM-dd'T'HH:mm:ss'.000Z'");

  private static final DateTimeFormatter WITH_MILLIS = utc("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'");
  private static final long END_OF_9999_SECONDS = 253_402_300_800L;

  /** Every signed request has this form, which a formatter would be slow to read and write. */
  private static final Pattern COMPACT = Pattern.compile("\\d{8}T\\d{6}Z");

  private S3Dates() {}

  public static String header(long millis) {
    return HEADER.format(Instant.ofEpochMilli(millis));
  }

  public static String xml(long millis) {
    return XML.format(Instant.ofEpochMilli(millis));
  }

  /** The form of a date that a client has set, which keeps its milliseconds. */
  public static String iso(long millis) {
    return WITH_MILLIS.format(Instant.ofEpochMilli(millis));
  }

  /** Reads a time in ISO 8601 from the years 1970 to 9999, as milliseconds. */
  public static Optional<Long> parseIso(String text) {
    return parse(text.strip())
        .filter(
            time ->
                text.contains("-")
                    && time.getEpochSecond() >= 0
                    && time.getEpochSecond() < END_OF_9999_SECONDS)
        .map(Instant::toEpochMilli);
  }

  /** The form in signatures, for a year of four digits. */
  public static String compact(Instant time) {
    LocalDateTime utc = LocalDateTime.ofEpochSecond(time.getEpochSecond(), 0, ZoneOffset.UTC);
    int day = utc.getYear() * 10_000 + utc.getMonthValue() * 100 + utc.getDayOfMonth();
    int clock = utc.getHour() * 10_000 + utc.getMinute() * 100 + utc.getSecond();
    return day + "T" + Integer.toString(1_000_000 + clock).substring(1) + "Z";
  }

  /** Reads any of the three forms. */
  public static Optional<Instant> parse(String text) {
    try {
      if (COMPACT.matcher(text).matches()) {
        return Optional.of(parseCompact(text));
      }
      DateTimeFormatter form =
          text.contains(" ") ? DateTimeFormatter.RFC_1123_DATE_TIME : DateTimeFormatter.ISO_INSTANT;
      return Optional.of(form.parse(text, Instant::from));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  private static Instant parseCompact(String text) {
    int day = Integer.parseInt(text, 0, 8, 10);
    int clock = Integer.parseInt(text, 9, 15, 10);
    return LocalDateTime.of(
            day / 10_000,
            day / 100 % 100,
            day % 100,
            clock / 10_000,
            clock / 100 % 100,
            clock % 100)
        .toInstant(ZoneOffset.UTC);
  }

  private static DateTimeFormatter utc(String pattern) {
    return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.UTC);
  }
}
