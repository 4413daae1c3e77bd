package io.onefold.gateway.auth;

import io.onefold.core.namespace.AccessKey;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Verifies a request's Signature Version 4 and identifies its caller. Any region is accepted.
 * Thread-safe. A request that fails authentication throws an {@code S3Exception}.
 */
public final class S3Authenticator {
  private static final Duration MAX_SKEW = Duration.ofMinutes(15);
  private static final String PAYLOAD_HASH = "x-amz-content-sha256";

  private final Optional<RootCredentials> root;
  private final Function<String, Optional<AccessKey>> keys;
  private final Clock clock;
  private final SigningKeyCache signingKeys = new SigningKeyCache();

  /**
   * Without a root key, every request is accepted.
   *
   * @param keys looks up any other key by its id. It is called for each request, so that a deleted
   *     key stops working at once on every gateway.
   */
  public S3Authenticator(
      Optional<RootCredentials> root, Function<String, Optional<AccessKey>> keys, Clock clock) {
    this.root = root;
    this.keys = keys;
    this.clock = clock;
  }

  public Caller authenticate(S3Request request) {
    if (root.isEmpty()) {
      return new Caller(Optional.empty(), Optional.empty());
    }
    SignatureFields fields = SignatureFields.of(request);
    checkRequestTime(fields);
    checkSignedHeaders(request, fields);
    Optional<AccessKey> key =
        fields.accessKey().equals(root.get().accessKey())
            ? Optional.empty()
            : Optional.of(find(fields.accessKey()));
    String secret = key.map(AccessKey::secret).orElse(root.get().secretKey());
    SignatureVerifier verifier =
        new SignatureVerifier(
            signingKeys.newMac(secret, fields.scope()), fields.time(), fields.scope());
    String payloadHash = payloadHash(request, fields);
    Predicate<String> signedWithPath =
        path ->
            verifier.verify(
                fields.signature(),
                SignatureFields.ALGORITHM,
                CanonicalRequest.hash(request, path, fields.signedHeaders(), payloadHash));
    // A client signs either the path as sent or its canonical encoding.
    if (!signedWithPath.test(request.rawPath())
        && !signedWithPath.test(
            PercentEncoding.encodePath(PercentEncoding.decode(request.rawPath())))) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because(
          "the signature is wrong; check the secret key, and that no proxy changes the request");
    }
    return new Caller(key, Optional.of(new ChunkSignatureVerifier(verifier, fields.signature())));
  }

  private AccessKey find(String id) {
    return keys.apply(id)
        .orElseThrow(() -> S3Error.INVALID_ACCESS_KEY_ID.because("there is no such access key"));
  }

  private void checkRequestTime(SignatureFields fields) {
    Instant now = clock.instant();
    Duration age = Duration.between(fields.time(), now);
    if (fields.lifetime().isEmpty() && age.abs().compareTo(MAX_SKEW) > 0) {
      throw S3Error.REQUEST_TIME_TOO_SKEWED.because(
          "the request's time is over "
              + MAX_SKEW.toMinutes()
              + " minutes from the server's, "
              + S3Dates.compact(now));
    } else if (age.negated().compareTo(MAX_SKEW) > 0) {
      throw S3Error.ACCESS_DENIED.because("Request is not valid yet");
    } else if (fields.lifetime().filter(lifetime -> age.compareTo(lifetime) >= 0).isPresent()) {
      throw S3Error.ACCESS_DENIED.because("Request has expired");
    }
  }

  /**
   * Rejects unsigned {@code host} and {@code x-amz-} headers. Otherwise the holder of a presigned
   * upload URL could add a header that turns the upload into a copy.
   */
  private static void checkSignedHeaders(S3Request request, SignatureFields fields) {
    for (String name : request.sentHeaders().keySet()) {
      boolean mustBeSigned =
          name.equals("host") || (name.startsWith("x-amz-") && !name.equals(PAYLOAD_HASH));
      if (mustBeSigned && !fields.signedHeaders().contains(name)) {
        throw S3Error.ACCESS_DENIED.because("the header " + name + " is not signed");
      }
    }
    if (request.header("x-amz-security-token").filter(token -> !token.isEmpty()).isPresent()) {
      throw S3Error.INVALID_TOKEN.because("Onefold has no session tokens; unset AWS_SESSION_TOKEN");
    }
  }

  private static String payloadHash(S3Request request, SignatureFields fields) {
    Optional<String> declared = request.header(PAYLOAD_HASH);
    if (fields.lifetime().isPresent()) {
      boolean covered =
          fields.signedHeaders().contains(PAYLOAD_HASH)
              || !request.sentHeaders().containsKey(PAYLOAD_HASH);
      return declared.filter(hash -> covered).orElse("UNSIGNED-PAYLOAD");
    } else if (declared.isEmpty() && request.hasBody()) {
      throw S3Error.INVALID_REQUEST.because(
          "a signed request with a body needs the header " + PAYLOAD_HASH);
    }
    return declared.orElse(SignatureVerifier.EMPTY_SHA256);
  }
}
