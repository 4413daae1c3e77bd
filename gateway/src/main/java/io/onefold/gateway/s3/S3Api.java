package io.onefold.gateway.s3;

import static java.util.Objects.requireNonNull;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.authorization.AccessRulesCache;
import io.onefold.gateway.authorization.RequestCatalogReader;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.cors.CorsEvaluator;
import io.onefold.gateway.s3.encryption.ServerSideEncryption;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.http.ErrorResponder;
import io.onefold.http.OperationName;
import io.onefold.http.RawRequestTarget;
import java.io.IOException;
import java.io.InputStream;
import java.time.Clock;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.random.RandomGenerator;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The HTTP handler of the S3 port: authenticates a request, checks it, and dispatches it to its
 * operation. Thread-safe. It blocks, so run it in an {@link HttpServer}. A failure becomes an S3
 * error response, or aborts the connection if the response has started.
 */
public final class S3Api extends Handler.Abstract implements ErrorResponder {
  private static final Logger LOG = LoggerFactory.getLogger(S3Api.class);

  private static final String REQUEST_ID = "x-amz-request-id";

  private final Optional<String> domain;
  private final Catalog catalog;
  private final AccessRulesCache accessRules;
  private final RequestAccessChecker admission;
  private final Map<S3OperationType, S3Router.Route> routes;
  private final AtomicLong requestIds;

  /** The random source must be secure, and safe for any number of threads. */
  public S3Api(
      Catalog catalog,
      ContentStore contentStore,
      S3Settings settings,
      Clock clock,
      RandomGenerator random) {
    domain = settings.domain();
    this.catalog = catalog;
    accessRules = new AccessRulesCache(catalog);
    admission = new RequestAccessChecker(catalog, settings, clock);
    ServerSideEncryption sse =
        new ServerSideEncryption(catalog, settings.keys(), settings.privateTransport(), random);
    routes = S3Router.all(catalog, contentStore, sse, random);
    requestIds = new AtomicLong(random.nextLong());
  }

  @Override
  public boolean handle(Request request, Response response, Callback done) {
    String id = nextRequestId();
    Map<String, String> commonHeaders = new HashMap<>();
    commonHeaders.put(REQUEST_ID, id);
    try (RawBodyInputStream body = new RawBodyInputStream(request, response)) {
      S3Reply reply = answer(request, body, commonHeaders);
      commonHeaders.forEach(reply::header);
      reply.send(request, response, done);
    } catch (IOException | RuntimeException e) {
      fail(request, response, done, id, commonHeaders, e);
    }
    return true;
  }

  @Override
  public void writeError(
      Request request, Response response, Callback done, int status, String message) {
    S3Error error =
        switch (status) {
          case HttpStatus.SERVICE_UNAVAILABLE_503 -> S3Error.SLOW_DOWN;
          case HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE_431 ->
              S3Error.REQUEST_HEADER_SECTION_TOO_LARGE;
          case HttpStatus.URI_TOO_LONG_414 -> S3Error.INVALID_URI;
          case HttpStatus.INTERNAL_SERVER_ERROR_500 -> S3Error.INTERNAL_ERROR;
          default -> S3Error.INVALID_REQUEST;
        };
    sendError(request, response, done, nextRequestId(), error.because(message));
  }

  /** Adds to {@code commonHeaders} the headers that an error needs as much as a reply. */
  private S3Reply answer(Request http, InputStream body, Map<String, String> commonHeaders)
      throws IOException {
    admission.checkHost(http);
    S3Request request = parse(http);
    RequestCatalogReader lookups = new RequestCatalogReader(catalog, accessRules);
    if (request.method().equals("OPTIONS") && !request.name().bucket().isEmpty()) {
      OperationName.set(http, "Preflight");
      return CorsEvaluator.preflight(request, lookups);
    }
    S3OperationType operation =
        S3OperationType.of(request).orElseThrow(() -> admission.unknownOperation(request));
    OperationName.set(http, operation.title());
    try {
      commonHeaders.putAll(CorsEvaluator.of(request, lookups));
      return requireNonNull(routes.get(operation))
          .answer(admission.admit(http, request, operation, body, lookups));
    } finally {
      if (lookups.sawCors(request.name().bucket())) {
        // Also without an Origin, or a cache would serve that reply to a page that needs the
        // headers.
        commonHeaders.put("Vary", CorsEvaluator.VARY);
      }
    }
  }

  private S3Request parse(Request http) {
    Map<String, String> headers = new HashMap<>();
    for (HttpField field : http.getHeaders()) {
      headers.merge(
          field.getLowerCaseName(),
          Objects.requireNonNullElse(field.getValue(), ""),
          (first, next) -> first + "," + next);
    }
    RawRequestTarget target = RawRequestTarget.of(http);
    return S3Request.parse(http.getMethod(), target.path(), target.query(), headers, domain);
  }

  private static void fail(
      Request request,
      Response response,
      Callback done,
      String id,
      Map<String, String> headers,
      Exception cause) {
    S3Exception error;
    if (cause instanceof S3Exception own) {
      error = own;
    } else if (cause instanceof Refusal refusal) {
      error = S3Exception.of(refusal);
    } else {
      error =
          S3Error.INTERNAL_ERROR.because("a fault in Onefold; look for the request id in its log");
    }
    boolean clientLeft = cause instanceof IOException && response.isCommitted();
    if (!clientLeft && (error.error() == S3Error.INTERNAL_ERROR || response.isCommitted())) {
      LOG.warn("request {} ({}) failed", id, OperationName.of(request).orElse("unknown"), cause);
    }
    if (response.isCommitted()) {
      // Too late for a status. Breaking the connection tells the client that bytes are missing.
      done.failed(new Request.Handler.AbortException(cause));
    } else {
      response.reset();
      for (Map.Entry<String, String> header : headers.entrySet()) {
        error = error.withHeader(header.getKey(), header.getValue());
      }
      sendError(request, response, done, id, error);
    }
  }

  private static void sendError(
      Request request, Response response, Callback done, String id, S3Exception error) {
    S3Reply reply = S3Reply.xml(error.error().status(), error.toXml(id)).header(REQUEST_ID, id);
    error.headers().forEach(reply::header);
    try {
      reply.send(request, response, done);
    } catch (IOException e) {
      done.failed(e);
    }
  }

  private String nextRequestId() {
    return HexFormat.of().withUpperCase().toHexDigits(requestIds.incrementAndGet());
  }
}
