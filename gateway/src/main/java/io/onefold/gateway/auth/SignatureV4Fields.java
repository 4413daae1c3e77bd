package io.onefold.gateway.auth;

import io.onefold.gateway.protocol.S3Dates;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * The unverified fields of Signature Version 4, from an {@code Authorization} header, a query or a
 * form.
 *
 * @param scope the date, region, service and terminator, separated by slashes
 * @param lifetime how long a presigned URL is valid; empty for a signature in the header
 */
record SignatureV4Fields(
    String accessKey,
    String scope,
    Instant time,
    List<String> signedHeaders,
    String signature,
    Optional<Duration> lifetime) {
  static final String ALGORITHM = "AWS4-HMAC-SHA256";
  static final String SIGNATURE_PARAMETER = "X-Amz-Signature";

  private static final Duration MAX_LIFETIME = Duration.ofDays(7);
  private static final String SCOPE_END = "/s3/aws4_request";
  private static final int DATE_DIGITS = 8;

  /** In the year 4147. {@link S3Dates#compact} needs a year of four digits. */
  private static final long MAX_EPOCH_SECOND = 1L << 36;

  /** Returns empty if the request has no signature at all. */
  static Optional<SignatureV4Fields> of(S3Request request) {
    Optional<String> header = request.header("authorization");
    Optional<String> presigned = request.parameter("X-Amz-Algorithm");
    if (header.isPresent() && presigned.isPresent()) {
      throw signedTwice();
    } else if (header.filter(value -> value.startsWith(ALGORITHM + " ")).isPresent()) {
      return Optional.of(ofHeader(request, header.get().substring(ALGORITHM.length())));
    } else if (presigned.filter(ALGORITHM::equals).isPresent()) {
      return Optional.of(ofQuery(request));
    } else if (header.isPresent() || presigned.isPresent()) {
      throw unknownAlgorithm();
    }
    return Optional.empty();
  }

  /**
   * Reads the fields of a form, by their names in lower case. A form signs its policy, and no
   * headers.
   */
  static SignatureV4Fields ofForm(Map<String, String> form) {
    if (!ALGORITHM.equals(form.get("x-amz-algorithm"))) {
      throw unknownAlgorithm();
    }
    Instant time =
        S3Dates.parse(form.getOrDefault("x-amz-date", ""))
            .orElseThrow(
                () ->
                    S3Error.INVALID_ARGUMENT.because(
                        "the field x-amz-date is missing or not a date"));
    return read(
        name ->
            Optional.ofNullable(
                name.equals("SignedHeaders")
                    ? ""
                    : form.get("x-amz-" + name.toLowerCase(Locale.ROOT))),
        time,
        Optional.empty(),
        S3Error.INVALID_ARGUMENT);
  }

  static Instant timeInHeader(S3Request request) {
    return request
        .header("x-amz-date")
        .or(() -> request.header("date"))
        .flatMap(S3Dates::parse)
        .orElseThrow(
            () ->
                S3Error.ACCESS_DENIED.because(
                    "a signed request needs a valid x-amz-date or Date header"));
  }

  static S3Exception signedTwice() {
    return S3Error.INVALID_ARGUMENT.because("sign in the header or in the query, not in both");
  }

  private static S3Exception unknownAlgorithm() {
    return S3Error.INVALID_REQUEST.because(
        "this kind of signature is not supported. Please use " + ALGORITHM + ".");
  }

  private static SignatureV4Fields ofHeader(S3Request request, String list) {
    Map<String, String> fields = new HashMap<>();
    for (String field : list.split(",", -1)) {
      String[] sides = field.strip().split("=", 2);
      fields.put(sides[0], sides.length == 2 ? sides[1] : "");
    }
    return read(
        name -> Optional.ofNullable(fields.get(name)),
        timeInHeader(request),
        Optional.empty(),
        S3Error.AUTHORIZATION_HEADER_MALFORMED);
  }

  private static SignatureV4Fields ofQuery(S3Request request) {
    S3Error malformed = S3Error.AUTHORIZATION_QUERY_PARAMETERS_ERROR;
    Instant time =
        request
            .parameter("X-Amz-Date")
            .flatMap(S3Dates::parse)
            .orElseThrow(() -> malformed.because("X-Amz-Date is missing or not a date"));
    Duration lifetime =
        request
            .parameter("X-Amz-Expires")
            .filter(text -> text.matches("-?\\d{1,9}"))
            .map(text -> Duration.ofSeconds(Long.parseLong(text)))
            .filter(asked -> asked.compareTo(MAX_LIFETIME) <= 0)
            .orElseThrow(
                () ->
                    malformed.because(
                        "X-Amz-Expires must be a number of seconds, at most "
                            + MAX_LIFETIME.toSeconds()));
    return read(name -> request.parameter("X-Amz-" + name), time, Optional.of(lifetime), malformed);
  }

  private static SignatureV4Fields read(
      Function<String, Optional<String>> fields,
      Instant time,
      Optional<Duration> lifetime,
      S3Error malformed) {
    UnaryOperator<String> field =
        name ->
            fields
                .apply(name)
                .orElseThrow(() -> malformed.because("the signature lacks its " + name));
    String credential = field.apply("Credential");
    int dateAt =
        credential.lastIndexOf('/', credential.length() - SCOPE_END.length() - 1) - DATE_DIGITS;
    if (!credential.endsWith(SCOPE_END) || dateAt < 2 || credential.charAt(dateAt - 1) != '/') {
      throw malformed.because("the Credential must be KEY/DATE/REGION/s3/aws4_request");
    }
    String scope = credential.substring(dateAt);
    if (time.isBefore(Instant.EPOCH)
        || time.getEpochSecond() > MAX_EPOCH_SECOND
        || !scope.regionMatches(0, S3Dates.compact(time), 0, DATE_DIGITS)) {
      throw malformed.because("the date in the Credential is not that of the request");
    }
    return new SignatureV4Fields(
        credential.substring(0, dateAt - 1),
        scope,
        time,
        List.of(field.apply("SignedHeaders").split(";", -1)),
        field.apply("Signature"),
        lifetime);
  }
}
