package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;

/**
 * What a run, or one of its hints, has found and done.
 *
 * @param hints the extents, or features of extents, that nodes reported as new
 * @param hintBytes the bytes that the search for duplicates sent between nodes and daemon
 * @param bytesSent block data that moves sent
 * @param bytesFreed the decrease in stored bytes
 */
@MessageId(374627)
public record RunTotals(
    long hints, long hintBytes, long extentsMoved, long bytesSent, long bytesFreed) {
  public static final RunTotals ZERO = new RunTotals(0, 0, 0, 0, 0);

  public RunTotals plus(RunTotals other) {
    return new RunTotals(
        hints + other.hints,
        hintBytes + other.hintBytes,
        extentsMoved + other.extentsMoved,
        bytesSent + other.bytesSent,
        bytesFreed + other.bytesFreed);
  }

  public RunTotals minus(RunTotals other) {
    return new RunTotals(
        hints - other.hints,
        hintBytes - other.hintBytes,
        extentsMoved - other.extentsMoved,
        bytesSent - other.bytesSent,
        bytesFreed - other.bytesFreed);
  }
}
