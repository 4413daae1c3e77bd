package io.onefold.core.admin;

/** How fast runs may move data. Zero means no limit. */
public record Limit(long bytesPerSecond, long movesPerSecond) {
  public static final Limit NONE = new Limit(0, 0);
}
