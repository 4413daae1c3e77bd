package io.onefold.core.manifest;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;

/** Some of the bytes of a stored extent. */
@Since(2)
@MessageId(282)
public record ExtentRange(ExtentSource source, int offset, int length) {
  /** All that the entry's nodes store for it: for a patch, the patch's own bytes. */
  public static ExtentRange storedFor(Extent entry) {
    return new ExtentRange(entry.source(), 0, entry.storedLength());
  }
}
