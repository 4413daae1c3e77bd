package io.onefold.gateway.auth;

import io.onefold.core.access.Requester;
import io.onefold.core.namespace.AccessKey;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Verifies a request's signature, of Version 4 or 2, and identifies its caller. A request without
 * one is anonymous. Any region is accepted. Thread-safe. A request that fails authentication throws
 * an {@code S3Exception}.
 */
public final class S3Authenticator {
  /** A key that exists. */
  private record Signer(Requester requester, String secret) {}

  private static final Caller ON_OPEN_SERVER = Caller.unsigned(Requester.root(""));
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
      return ON_OPEN_SERVER;
    }
    return SignatureV2Fields.of(request)
        .map(fields -> verify(request, fields))
        .or(() -> SignatureV4Fields.of(request).map(fields -> verify(request, fields)))
        .orElseGet(() -> Caller.unsigned(Requester.ANONYMOUS));
  }

  /**
   * Verifies the signature of a form's policy. The caller must check the form against that policy.
   *
   * @param form the fields, by name in lower case
   */
  public Caller authenticateForm(Map<String, String> form) {
    if (root.isEmpty()) {
      return ON_OPEN_SERVER;
    } else if (Stream.of(
            "policy", "signature", "awsaccesskeyid", "x-amz-signature", "x-amz-credential")
        .noneMatch(form::containsKey)) {
      return Caller.unsigned(Requester.ANONYMOUS);
    }
    refuseSessionToken(form);
    String policy = field(form, "policy");
    if (form.containsKey("awsaccesskeyid")) {
      String signature = field(form, "signature");
      Signer signer = find(field(form, "awsaccesskeyid"));
      requireMatch(SignatureV2Fields.verify(signature, signer.secret(), policy));
      return signed(signer, new Caller.Signing(false, Caller.Place.FORM, Optional.empty()));
    }
    SignatureV4Fields fields = SignatureV4Fields.ofForm(form);
    Signer signer = find(fields.accessKey());
    requireMatch(verifier(signer, fields).verifyText(fields.signature(), policy));
    return signed(signer, new Caller.Signing(true, Caller.Place.FORM, Optional.of(fields.time())));
  }

  private Caller verify(S3Request request, SignatureV2Fields fields) {
    boolean presigned = fields.place() == Caller.Place.QUERY;
    if (!presigned) {
      checkRequestTime(fields.time(), Optional.empty());
    } else if (!clock.instant().isBefore(fields.time())) {
      throw expired();
    }
    refuseSessionToken(request.headers());
    Signer signer = find(fields.accessKey());
    requireMatch(fields.verify(request, signer.secret()));
    return signed(
        signer,
        new Caller.Signing(
            false, fields.place(), presigned ? Optional.empty() : Optional.of(fields.time())));
  }

  private Caller verify(S3Request request, SignatureV4Fields fields) {
    checkRequestTime(fields.time(), fields.lifetime());
    checkSignedHeaders(request, fields);
    refuseSessionToken(request.headers());
    Signer signer = find(fields.accessKey());
    SignatureV4Signer verifier = verifier(signer, fields);
    String payloadHash = payloadHash(request, fields);
    Predicate<String> signedWithPath =
        path ->
            verifier.verify(
                fields.signature(),
                SignatureV4Fields.ALGORITHM,
                CanonicalRequest.hash(request, path, fields.signedHeaders(), payloadHash));
    // A client signs either the path as sent or its canonical encoding.
    requireMatch(
        signedWithPath.test(request.rawPath())
            || signedWithPath.test(
                PercentEncoding.encodePath(PercentEncoding.decode(request.rawPath()))));
    Caller.Place place = fields.lifetime().isPresent() ? Caller.Place.QUERY : Caller.Place.HEADER;
    return new Caller(
        signer.requester(),
        Optional.of(new Caller.Signing(true, place, Optional.of(fields.time()))),
        Optional.of(new ChunkSignatureVerifier(verifier, fields.signature())));
  }

  private SignatureV4Signer verifier(Signer signer, SignatureV4Fields fields) {
    return new SignatureV4Signer(
        signingKeys.newMac(signer.secret(), fields.scope()), fields.time(), fields.scope());
  }

  private Signer find(String id) {
    RootCredentials rootKey = root.orElseThrow();
    if (id.equals(rootKey.accessKey())) {
      return new Signer(Requester.root(id), rootKey.secretKey());
    }
    return keys.apply(id)
        .map(key -> new Signer(Requester.of(key), key.secret()))
        .orElseThrow(() -> S3Error.INVALID_ACCESS_KEY_ID.because("there is no such access key"));
  }

  private static Caller signed(Signer signer, Caller.Signing signing) {
    return new Caller(signer.requester(), Optional.of(signing), Optional.empty());
  }

  private static String field(Map<String, String> form, String name) {
    return Optional.ofNullable(form.get(name))
        .orElseThrow(
            () -> S3Error.INVALID_ARGUMENT.because("a signed form needs the field " + name));
  }

  private static void requireMatch(boolean matches) {
    if (!matches) {
      throw S3Error.SIGNATURE_DOES_NOT_MATCH.because(
          "the signature is wrong; check the secret key, and that no proxy changes the request");
    }
  }

  private static S3Exception expired() {
    return S3Error.ACCESS_DENIED.because("Request has expired");
  }

  private void checkRequestTime(Instant time, Optional<Duration> lifetime) {
    Instant now = clock.instant();
    Duration age = Duration.between(time, now);
    if (lifetime.isEmpty() && age.abs().compareTo(MAX_SKEW) > 0) {
      throw S3Error.REQUEST_TIME_TOO_SKEWED.because(
          "the request's time is over "
              + MAX_SKEW.toMinutes()
              + " minutes from the server's, "
              + S3Dates.compact(now));
    } else if (age.negated().compareTo(MAX_SKEW) > 0) {
      throw S3Error.ACCESS_DENIED.because("Request is not valid yet");
    } else if (lifetime.filter(limit -> age.compareTo(limit) >= 0).isPresent()) {
      throw expired();
    }
  }

  /**
   * Rejects unsigned {@code host} and {@code x-amz-} headers. Otherwise the holder of a presigned
   * upload URL could add a header that turns the upload into a copy.
   */
  private static void checkSignedHeaders(S3Request request, SignatureV4Fields fields) {
    for (String name : request.sentHeaders().keySet()) {
      boolean mustBeSigned =
          name.equals("host") || (name.startsWith("x-amz-") && !name.equals(PAYLOAD_HASH));
      if (mustBeSigned && !fields.signedHeaders().contains(name)) {
        throw S3Error.ACCESS_DENIED.because("the header " + name + " is not signed");
      }
    }
  }

  private static void refuseSessionToken(Map<String, String> fields) {
    if (!fields.getOrDefault("x-amz-security-token", "").isEmpty()) {
      throw S3Error.INVALID_TOKEN.because("Onefold has no session tokens; unset AWS_SESSION_TOKEN");
    }
  }

  private static String payloadHash(S3Request request, SignatureV4Fields fields) {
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
    return declared.orElse(SignatureV4Signer.EMPTY_SHA256);
  }
}
