package io.onefold.gateway.s3.read;

import io.onefold.core.namespace.RequestedRange;
import io.onefold.gateway.protocol.NumberParser;
import io.onefold.gateway.protocol.S3Error;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses the byte ranges in {@code Range} and {@code x-amz-copy-source-range}. */
public final class RangeHeaders {
  private static final Pattern RANGE = Pattern.compile("(?i)bytes=(\\d*)-(\\d*)");

  private RangeHeaders() {}

  /**
   * Reads a {@code Range}. As in S3, one that is malformed or has several ranges means the whole.
   */
  public static RequestedRange ofRead(String header) {
    Matcher range = RANGE.matcher(header);
    if (!range.matches() || (range.group(1).isEmpty() && range.group(2).isEmpty())) {
      return new RequestedRange.Whole();
    }
    long last =
        range.group(2).isEmpty()
            ? Long.MAX_VALUE
            : NumberParser.nonNegative("a range", range.group(2));
    if (range.group(1).isEmpty()) {
      return new RequestedRange.Suffix(last);
    }
    long first = NumberParser.nonNegative("a range", range.group(1));
    return first <= last ? new RequestedRange.Range(first, last) : new RequestedRange.Whole();
  }

  /** Reads the range of a part's copy, which must give both ends. */
  public static RequestedRange.Range ofCopy(String header) {
    if (ofRead(header) instanceof RequestedRange.Range range && !header.endsWith("-")) {
      return range;
    }
    throw S3Error.INVALID_ARGUMENT.because("x-amz-copy-source-range must be bytes=FIRST-LAST");
  }
}
