package io.onefold.cli.input;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a size in bytes. As with {@code dd}, {@code 1MB} is a million, while {@code 1MiB}, {@code
 * 1Mi} and {@code 1M} are 1,048,576.
 */
public final class SizeConverter implements ITypeConverter<Long> {
  private static final String PREFIXES = "kmgtp";
  private static final BigDecimal MAX = BigDecimal.valueOf(1L << 50);
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,30}(?:\\.\\d{1,9})?) ?(?:b|([" + PREFIXES + "])(i?b?))?");

  @Override
  public Long convert(String text) {
    Matcher size = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!size.matches()) {
      throw new TypeConversionException(
          "'" + text + "' is not a size such as 4096, 64MiB, 500GB or 1.5TiB");
    }
    BigDecimal bytes = new BigDecimal(size.group(1));
    if (size.group(2) != null) {
      BigDecimal base = BigDecimal.valueOf(size.group(3).equals("b") ? 1000 : 1024);
      bytes = bytes.multiply(base.pow(PREFIXES.indexOf(size.group(2)) + 1));
    }
    if (bytes.compareTo(MAX) > 0) {
      throw new TypeConversionException("'" + text + "' is more than 1PiB");
    }
    return bytes.longValue();
  }
}
