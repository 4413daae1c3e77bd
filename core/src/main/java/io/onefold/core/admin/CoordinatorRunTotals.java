package io.onefold.core.admin;

import io.onefold.core.codec.MessageId;
import io.onefold.core.codec.Since;

/**
 * What one coordinator has done in a run that was split among several.
 *
 * @param address its host and cluster port
 * @param ranges the ranges that it finished
 * @param rangesLost the ranges that it failed to finish, and that were handed out again
 * @param busyMillis how long it had a range
 */
@Since(2)
@MessageId(401)
public record CoordinatorRunTotals(
    String address,
    long ranges,
    long rangesLost,
    long busyMillis,
    long hintBytes,
    long extentsMoved) {
  public CoordinatorRunTotals plus(CoordinatorRunTotals other) {
    return new CoordinatorRunTotals(
        address,
        ranges + other.ranges,
        rangesLost + other.rangesLost,
        busyMillis + other.busyMillis,
        hintBytes + other.hintBytes,
        extentsMoved + other.extentsMoved);
  }
}
