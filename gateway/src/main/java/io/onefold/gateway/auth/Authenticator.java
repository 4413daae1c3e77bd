package io.onefold.gateway.auth;

import io.onefold.core.namespace.AccessKey;
import io.onefold.gateway.protocol.Dates;
import io.onefold.gateway.protocol.Percent;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/** Finds out who sent a request. Any region is as good as another. */
public final class Authenticator {
  private static final Duration MAX_SKEW = Duration.ofMinutes(15);
  private static final String PAYLOAD_HASH = "x-amz-content-sha256";

  private final Optional<Credentials> root;
  private final Function<String, Optional<AccessKey>> keys;
  private final Clock clock;
  private final SigningKeys signingKeys = new SigningKeys();

  /**
   * Without a root key, every request is let in.
   *
   * @param keys finds any other key by its id. It is asked each time, so that a deleted key stops
   *     working at once on every gateway.
   */
  public Authenticator(
      Optional<Credentials> root, Function<String, Optional<AccessKey>> keys, Clock clock) {
    this.root = root;
    this.keys = keys;
    this.clock = clock;
  }

  public Caller authenticate(S3Request request) {
    if (root.isEmpty()) {
      return new Caller(Optional.empty(), Optional.empty());
    }
    Claim claim = Claim.of(request);
    requireTimely(claim);
    requireCovered(request, claim);
    Optional<AccessKey> key =
        claim.accessKey().equals(root.get().accessKey())
            ? Optional.empty()
            : Optional.of(find(claim.accessKey()));
    String secret = key.map(AccessKey::secret).orElse(root.get().secretKey());
    Signer signer =
        new Signer(signingKeys.open(secret, claim.scope()), claim.time(), claim.scope());
    String payloadHash = payloadHash(request, claim);
    Predicate<String> signedWithPath =
        path ->
            signer.signed(
                claim.signature(),
                Claim.ALGORITHM,
                CanonicalRequest.hash(request, path, claim.signedHeaders(), payloadHash));
    // A client signs the path that it sends, or that one as the specification encodes it.
    if (!signedWithPath.test(request.rawPath())
        && !signedWithPath.test(Percent.encodePath(Percent.decode(request.rawPath())))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because(
          "the signature is wrong; check the secret key, and that no proxy changes the request");
    }
    return new Caller(key, Optional.of(new SignatureChain(signer, claim.signature())));
  }

  private AccessKey find(String id) {
    return keys.apply(id)
        .orElseThrow(() -> S3Error.INVALID_ACCESS_KEY_ID.because("there is no such access key"));
  }

  private void requireTimely(Claim claim) {
    Instant now = clock.instant();
    Duration age = Duration.between(claim.time(), now);
    if (claim.lifetime().isEmpty() && age.abs().compareTo(MAX_SKEW) > 0) {
      throw S3Error.REQUEST_TIME_TOO_SKEWED.because(
          "the request's time is over "
              + MAX_SKEW.toMinutes()
              + " minutes from the server's, "
              + Dates.compact(now));
    } else if (age.negated().compareTo(MAX_SKEW) > 0) {
      throw S3Error.ACCESS_DENIED.because("Request is not valid yet");
    } else if (claim.lifetime().filter(lifetime -> age.compareTo(lifetime) >= 0).isPresent()) {
      throw S3Error.ACCESS_DENIED.because("Request has expired");
    }
  }

  /** Or else whoever holds a URL for an upload could add a header that makes it a copy. */
  private static void requireCovered(S3Request request, Claim claim) {
    for (String name : request.sentHeaders().keySet()) {
      boolean matters =
          name.equals("host") || (name.startsWith("x-amz-") && !name.equals(PAYLOAD_HASH));
      if (matters && !claim.signedHeaders().contains(name)) {
        throw S3Error.ACCESS_DENIED.because("the header " + name + " is not signed");
      }
    }
    if (request.header("x-amz-security-token").filter(token -> !token.isEmpty()).isPresent()) {
      throw S3Error.INVALID_TOKEN.because("Onefold has no session tokens; unset AWS_SESSION_TOKEN");
    }
  }

  private static String payloadHash(S3Request request, Claim claim) {
    Optional<String> declared = request.header(PAYLOAD_HASH);
    if (claim.lifetime().isPresent()) {
      boolean covered =
          claim.signedHeaders().contains(PAYLOAD_HASH)
              || !request.sentHeaders().containsKey(PAYLOAD_HASH);
      return declared.filter(hash -> covered).orElse("UNSIGNED-PAYLOAD");
    } else if (declared.isEmpty() && request.hasBody()) {
      throw S3Error.INVALID_REQUEST.because(
          "a signed request with a body needs the header " + PAYLOAD_HASH);
    }
    return declared.orElse(Signer.EMPTY_SHA256);
  }
}
