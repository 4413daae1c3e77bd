package io.onefold.core.namespace;

import java.util.HexFormat;
import java.util.Optional;

/** Names a multipart upload, and after it is complete, its list of parts. Never used twice. */
public record UploadId(long number) {
  /** Reads what {@link #toString} gives, if the text is that. */
  public static Optional<UploadId> parse(String text) {
    return text.matches("[0-7][0-9a-f]{15}")
        ? Optional.of(new UploadId(HexFormat.fromHexDigitsToLong(text)))
        : Optional.empty();
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(number);
  }
}
