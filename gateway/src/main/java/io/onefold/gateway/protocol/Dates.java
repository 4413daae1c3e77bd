package io.onefold.gateway.protocol;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** S3's forms of a time. It shows whole seconds everywhere, so that headers and listings agree. */
public final class Dates {
  private static final DateTimeFormatter HEADER = utc("EEE, dd MMM uuuu HH:mm:ss 'GMT'");
  private static final DateTimeFormatter XML = utc("uuuu-MM-dd'T'HH:mm:ss'.000Z'");
  private static final DateTimeFormatter COMPACT = utc("uuuuMMdd'T'HHmmss'Z'");
  private static final List<DateTimeFormatter> READABLE =
      List.of(COMPACT, DateTimeFormatter.RFC_1123_DATE_TIME, DateTimeFormatter.ISO_INSTANT);

  private Dates() {}

  public static String header(long millis) {
    return HEADER.format(Instant.ofEpochMilli(millis));
  }

  public static String xml(long millis) {
    return XML.format(Instant.ofEpochMilli(millis));
  }

  /** The form in signatures. */
  public static String compact(Instant time) {
    return COMPACT.format(time);
  }

  /** Reads any of the three forms. */
  public static Optional<Instant> parse(String text) {
    return READABLE.stream().flatMap(form -> parse(text, form).stream()).findFirst();
  }

  private static Optional<Instant> parse(String text, DateTimeFormatter form) {
    try {
      return Optional.of(form.parse(text, Instant::from));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  private static DateTimeFormatter utc(String pattern) {
    return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.UTC);
  }
}
