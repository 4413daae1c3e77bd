package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;

/** How fast runs may move data. Zero means no limit. */
@MessageId(1613850)
public record Limit(long bytesPerSecond, long movesPerSecond) {
  public static final Limit NONE = new Limit(0, 0);
}
