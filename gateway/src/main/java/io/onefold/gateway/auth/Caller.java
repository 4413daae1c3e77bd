package io.onefold.gateway.auth;

import io.onefold.core.access.Requester;
import io.onefold.gateway.protocol.S3Error;
import java.time.Instant;
import java.util.Optional;

/**
 * The authenticated sender of a request.
 *
 * @param signing empty if the request is anonymous, and on a server without keys
 * @param chunks verifies the chunk signatures in the body, if the request has Signature Version 4
 */
public record Caller(
    Requester requester, Optional<Signing> signing, Optional<ChunkSignatureVerifier> chunks) {
  /** Where a signature was. */
  public enum Place {
    HEADER,
    QUERY,
    FORM
  }

  /**
   * How a request was signed.
   *
   * @param time absent where Signature Version 2 states only when it expires
   */
  public record Signing(boolean version4, Place place, Optional<Instant> time) {}

  public static Caller unsigned(Requester requester) {
    return new Caller(requester, Optional.empty(), Optional.empty());
  }

  /**
   * False for an anonymous sender, a page of another origin, and one who was only handed a
   * presigned URL or a form.
   */
  public boolean holdsKey() {
    return signing
        .map(how -> how.place() == Place.HEADER)
        .orElse(requester.kind() == Requester.Kind.ROOT);
  }

  /**
   * Refuses a subresource that the signature leaves out. Otherwise the holder of a presigned URL
   * could turn it into another operation.
   */
  public void requireSigned(String subresource) {
    if (signing.filter(how -> !how.version4()).isPresent()
        && !SignatureV2Fields.isSafeFor(subresource)) {
      throw S3Error.ACCESS_DENIED.because(
          "Signature V2 does not cover ?" + subresource + "; use " + SignatureV4Fields.ALGORITHM);
    }
  }
}
