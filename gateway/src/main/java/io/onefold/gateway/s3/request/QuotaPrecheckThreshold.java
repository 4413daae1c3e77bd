package io.onefold.gateway.s3.request;

import java.util.Optional;

/**
 * Tells which bodies to check against a quota before they are read. The commit checks every write,
 * so this only spares the nodes a large upload that would be refused at its end.
 */
public final class QuotaPrecheckThreshold {
  /** A smaller body costs little more to store than the check would. */
  private static final long MIN_BYTES = 1 << 20;

  private QuotaPrecheckThreshold() {}

  /** The length of the request's body, if it is declared and worth a query. */
  public static Optional<Long> lengthOf(AuthorizedRequest request) {
    return request.payload().declaredLength().filter(length -> length >= MIN_BYTES);
  }
}
