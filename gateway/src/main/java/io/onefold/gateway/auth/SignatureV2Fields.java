package io.onefold.gateway.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.onefold.core.encryption.Hmacs;
import io.onefold.core.namespace.ObjectName;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The unverified fields of Signature Version 2, from a request's {@code Authorization} header or
 * its query.
 *
 * @param date the line of the signed text that bounds its time
 * @param time when a header was signed, or when a presigned URL expires
 */
record SignatureV2Fields(
    String accessKey, String signature, Caller.Place place, String date, Instant time) {
  private static final String HEADER_START = "AWS ";
  private static final String KEY_PARAMETER = "AWSAccessKeyId";

  private static final Pattern SECONDS = Pattern.compile("-?\\d{1,15}");

  /** The only parameters that clients sign. The list ended when the version was deprecated. */
  private static final Set<String> SIGNED_PARAMETERS =
      Set.of(
          """
          accelerate acl analytics cors delete inventory lifecycle location logging metrics
          notification object-lock partNumber policy replication requestPayment
          response-cache-control response-content-disposition response-content-encoding
          response-content-language response-content-type response-expires restore select
          select-type tagging torrent uploadId uploads versionId versioning versions website
          """
              .strip()
              .split("\\s+", -1));

  /** Returns empty if the request has no signature of this version. */
  static Optional<SignatureV2Fields> of(S3Request request) {
    Optional<String> header = request.header("authorization");
    if (request.parameter(KEY_PARAMETER).isEmpty()) {
      return header
          .filter(value -> value.startsWith(HEADER_START))
          .map(value -> ofHeader(request, value.substring(HEADER_START.length())));
    } else if (header.isPresent()) {
      throw SignatureV4Fields.signedTwice();
    }
    String expires = request.parameter("Expires").orElse("");
    Optional<String> signature = request.parameter("Signature");
    if (signature.isEmpty() || !SECONDS.matcher(expires).matches()) {
      throw S3Error.ACCESS_DENIED.because(
          "a URL with " + KEY_PARAMETER + " needs Signature, and Expires in seconds since 1970");
    }
    return Optional.of(
        new SignatureV2Fields(
            request.parameter(KEY_PARAMETER).orElseThrow(),
            signature.get(),
            Caller.Place.QUERY,
            expires,
            Instant.ofEpochSecond(Long.parseLong(expires))));
  }

  /**
   * Whether the subresource is empty, is covered by the signature, or is {@code list-type}, which
   * only chooses between two forms of one listing.
   */
  static boolean isSafeFor(String subresource) {
    return subresource.isEmpty()
        || subresource.equals("list-type")
        || SIGNED_PARAMETERS.contains(subresource);
  }

  /** Compares in constant time. The text has a character for each byte. */
  static boolean verify(String signature, String secret, String text) {
    byte[] expected = Hmacs.sha1(secret.getBytes(UTF_8)).doFinal(text.getBytes(ISO_8859_1));
    return MessageDigest.isEqual(Base64.getEncoder().encode(expected), signature.getBytes(UTF_8));
  }

  boolean verify(S3Request request, String secret) {
    String head =
        String.join(
            "\n",
            request.method(),
            request.header("content-md5").orElse(""),
            request.header("content-type").orElse(""),
            date,
            amzHeaders(request));
    String query = signedQuery(request);
    return paths(request)
        .flatMap(path -> Stream.of(path, path + repeatedSubresource(request)))
        .distinct()
        .anyMatch(
            path ->
                verify(
                    signature,
                    secret,
                    head + new String((path + query).getBytes(UTF_8), ISO_8859_1)));
  }

  private static SignatureV2Fields ofHeader(S3Request request, String pair) {
    int colon = pair.lastIndexOf(':');
    if (colon < 1) {
      throw S3Error.INVALID_ARGUMENT.because("the Authorization header must be AWS KEY:SIGNATURE");
    }
    String date = request.header("x-amz-date").isPresent() ? "" : request.header("date").orElse("");
    return new SignatureV2Fields(
        pair.substring(0, colon),
        pair.substring(colon + 1),
        Caller.Place.HEADER,
        date,
        SignatureV4Fields.timeInHeader(request));
  }

  private static String amzHeaders(S3Request request) {
    return request.headers().entrySet().stream()
        .filter(header -> header.getKey().startsWith("x-amz-"))
        .sorted(Map.Entry.comparingByKey())
        .map(header -> header.getKey() + ":" + header.getValue().trim() + "\n")
        .collect(joining());
  }

  private static String signedQuery(S3Request request) {
    String query =
        request.query().stream()
            .filter(pair -> SIGNED_PARAMETERS.contains(pair.getKey()))
            .sorted(Map.Entry.comparingByKey())
            .map(
                pair ->
                    pair.getValue().isEmpty()
                        ? pair.getKey()
                        : pair.getKey() + "=" + pair.getValue())
            .collect(joining("&"));
    return query.isEmpty() ? "" : "?" + query;
  }

  /**
   * Some releases of botocore, such as Debian 12's, also sign the subresource as part of the path.
   */
  private static String repeatedSubresource(S3Request request) {
    if (request.query().isEmpty()) {
      return "";
    }
    Map.Entry<String, String> first = request.query().get(0);
    if (first.equals(Map.entry("list-type", "2"))) {
      return "?list-type=2";
    }
    return first.getValue().isEmpty() && SIGNED_PARAMETERS.contains(first.getKey())
        ? "?" + first.getKey()
        : "";
  }

  /**
   * The path as it was sent and in its canonical encoding. The host is not signed, so both name the
   * bucket.
   */
  private static Stream<String> paths(S3Request request) {
    ObjectName name = request.name();
    if (name.bucket().isEmpty()) {
      return Stream.of("/");
    }
    String bucket = "/" + PercentEncoding.encode(name.bucket());
    boolean bucketInHost = PercentEncoding.decode(request.rawPath()).equals("/" + name.key());
    return Stream.of(
        (bucketInHost ? bucket : "") + request.rawPath(),
        bucket + "/" + PercentEncoding.encodePath(name.key()));
  }
}
