package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;

/** How fast runs may move data. Zero means no limit. */
@MessageId(1613850)
public record MoveRateLimit(long bytesPerSecond, long movesPerSecond) {
  public static final MoveRateLimit NONE = new MoveRateLimit(0, 0);
}
