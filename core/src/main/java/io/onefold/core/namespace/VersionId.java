package io.onefold.core.namespace;

import java.util.HexFormat;
import java.util.Optional;

/**
 * Names a version among those of its key. Later versions have higher numbers, except for {@link
 * #NULL}.
 */
public record VersionId(long number) {
  /** The one version of a key that was written while versioning was not enabled. */
  public static final VersionId NULL = new VersionId(0);

  /** Reads what {@link #toString} gives, if the text is that. */
  public static Optional<VersionId> parse(String text) {
    if (text.equals("null")) {
      return Optional.of(NULL);
    }
    return UploadId.parse(text).filter(id -> id.number() > 0).map(id -> new VersionId(id.number()));
  }

  @Override
  public String toString() {
    return number == 0 ? "null" : HexFormat.of().toHexDigits(number);
  }
}
