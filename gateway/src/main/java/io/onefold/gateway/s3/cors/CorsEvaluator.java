package io.onefold.gateway.s3.cors;

import io.onefold.core.namespace.CorsRule;
import io.onefold.gateway.authorization.RequestCatalogReader;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.request.S3Reply;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Applies a bucket's CORS rules to a request; the first rule that fits counts. They tell a browser
 * what a page may send and read, and grant no access.
 */
public final class CorsEvaluator {
  public static final String VARY =
      "Origin, Access-Control-Request-Headers, Access-Control-Request-Method";

  private static final String REQUEST_METHOD = "access-control-request-method";

  /** The origin and the headers are sent back, so they must leave room in the reply. */
  private static final int MAX_ECHOED_LENGTH = 4 << 10;

  private static final int MAX_REQUEST_HEADERS = 100;

  private CorsEvaluator() {}

  /** Answers an {@code OPTIONS} request, which is never signed. */
  public static S3Reply preflight(S3Request request, RequestCatalogReader lookups) {
    Optional<String> origin = request.nonEmptyHeader("origin");
    Optional<String> method = request.nonEmptyHeader(REQUEST_METHOD);
    String named = request.header("access-control-request-headers").orElse("");
    List<String> headers =
        Stream.of(named.split(",", -1)).map(String::strip).filter(name -> !name.isEmpty()).toList();
    if (origin.isEmpty() || method.isEmpty()) {
      throw S3Error.BAD_REQUEST.because(
          "a preflight request needs Origin and Access-Control-Request-Method");
    } else if (named.length() > MAX_ECHOED_LENGTH || headers.size() > MAX_REQUEST_HEADERS) {
      throw S3Error.BAD_REQUEST.because(
          "a preflight request names at most "
              + MAX_REQUEST_HEADERS
              + " headers, in "
              + MAX_ECHOED_LENGTH
              + " bytes");
    }
    CorsRule rule =
        find(request, lookups, method.get(), headers)
            .orElseThrow(
                () ->
                    S3Error.ACCESS_FORBIDDEN.because(
                        "no CORS rule of the bucket allows this origin, method and headers"));
    S3Reply reply = S3Reply.ok().header("Vary", VARY).header("Content-Length", 0);
    headers(rule, origin.get()).forEach(reply::header);
    return headers.isEmpty()
        ? reply
        : reply.header("Access-Control-Allow-Headers", String.join(", ", headers));
  }

  /**
   * The headers for the reply to any other request. Without an {@code Origin} there are none, and
   * no query.
   */
  public static Map<String, String> of(S3Request request, RequestCatalogReader lookups) {
    return find(
            request, lookups, request.header(REQUEST_METHOD).orElse(request.method()), List.of())
        .map(rule -> headers(rule, request.header("origin").orElseThrow()))
        .orElse(Map.of());
  }

  /** Whether a rule allows the request's origin and method. */
  public static boolean allows(S3Request request, RequestCatalogReader lookups) {
    return find(request, lookups, request.method(), List.of()).isPresent();
  }

  private static Optional<CorsRule> find(
      S3Request request, RequestCatalogReader lookups, String method, List<String> headers) {
    String bucket = request.name().bucket();
    return request
        .nonEmptyHeader("origin")
        .filter(origin -> !bucket.isEmpty() && origin.length() <= MAX_ECHOED_LENGTH)
        .flatMap(
            origin ->
                lookups.cors(bucket).stream()
                    .filter(rule -> rule.allows(origin, method, headers))
                    .findFirst());
  }

  private static Map<String, String> headers(CorsRule rule, String origin) {
    Map<String, String> headers = new HashMap<>();
    boolean anyOrigin = rule.origins().contains("*");
    headers.put("Access-Control-Allow-Origin", anyOrigin ? "*" : origin);
    headers.put("Access-Control-Allow-Methods", String.join(", ", rule.methods()));
    if (!anyOrigin) {
      headers.put("Access-Control-Allow-Credentials", "true");
    }
    if (!rule.exposedHeaders().isEmpty()) {
      headers.put("Access-Control-Expose-Headers", String.join(", ", rule.exposedHeaders()));
    }
    rule.maxAgeSeconds()
        .ifPresent(seconds -> headers.put("Access-Control-Max-Age", seconds.toString()));
    return headers;
  }
}
