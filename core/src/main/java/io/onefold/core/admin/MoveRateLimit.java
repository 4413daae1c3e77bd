package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;

/** How fast runs may move data. Zero means no limit. */
@MessageId(1613850)
public record MoveRateLimit(long bytesPerSecond, long movesPerSecond) {
  public static final MoveRateLimit NONE = new MoveRateLimit(0, 0);

  /** The moves of one batch: at most {@code max}, and at most a second's worth. */
  public long capMoves(long max) {
    return cap(max, movesPerSecond);
  }

  /** The bytes of one batch: at most {@code max}, and at most a second's worth. */
  public long capBytes(long max) {
    return cap(max, bytesPerSecond);
  }

  private static long cap(long max, long limit) {
    return limit == 0 ? max : Math.min(max, limit);
  }

  /** One of so many equal parts of this limit, rounded up. */
  public MoveRateLimit dividedBy(int parts) {
    return new MoveRateLimit(
        -Math.floorDiv(-bytesPerSecond, parts), -Math.floorDiv(-movesPerSecond, parts));
  }
}
