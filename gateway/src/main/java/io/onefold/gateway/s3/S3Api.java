package io.onefold.gateway.s3;

import static java.util.Objects.requireNonNull;

import io.onefold.core.catalog.AccessKeyQuery;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.auth.Caller;
import io.onefold.gateway.auth.S3Authenticator;
import io.onefold.gateway.content.ContentStore;
import io.onefold.gateway.protocol.S3Error;
import io.onefold.gateway.protocol.S3Exception;
import io.onefold.gateway.protocol.S3Request;
import io.onefold.gateway.s3.request.AccountOwner;
import io.onefold.gateway.s3.request.AuthorizedRequest;
import io.onefold.gateway.s3.request.S3Reply;
import io.onefold.http.CrossOriginGuard;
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
  private final Optional<CrossOriginGuard> guard;
  private final S3Authenticator authenticator;
  private final Map<S3Operation, S3Router.Route> routes;
  private final AtomicLong requestIds;

  /** The random source must be safe for any number of threads. */
  public S3Api(
      Catalog catalog,
      ContentStore contentStore,
      S3Settings settings,
      Clock clock,
      RandomGenerator random) {
    domain = settings.domain();
    guard =
        settings.rootKey().isPresent()
            ? Optional.empty()
            : Optional.of(new CrossOriginGuard(domain));
    authenticator =
        new S3Authenticator(
            settings.rootKey(), id -> catalog.query(new AccessKeyQuery.FindKey(id)), clock);
    routes = S3Router.all(catalog, contentStore, random);
    requestIds = new AtomicLong(random.nextLong());
  }

  @Override
  public boolean handle(Request request, Response response, Callback done) {
    String id = nextRequestId();
    try (RequestBody body = new RequestBody(request, response)) {
      answer(request, body).header(REQUEST_ID, id).send(request, response, done);
    } catch (IOException | RuntimeException e) {
      fail(request, response, done, id, e);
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

  private S3Reply answer(Request http, InputStream body) throws IOException {
    Optional<String> objection = guard.flatMap(open -> open.objection(http));
    if (objection.isPresent()) {
      throw S3Error.ACCESS_DENIED.because(objection.get());
    }
    S3Request request = parse(http);
    Optional<S3Operation> found = S3Operation.of(request);
    found.ifPresent(operation -> OperationName.set(http, operation.title()));
    Caller caller = authenticator.authenticate(request);
    if (found.isEmpty()) {
      Subresources.check(request, found);
      throw UnsupportedFeatures.operation(request);
    }
    S3Operation operation = found.get();
    if (operation != S3Operation.LIST_BUCKETS) {
      caller.require(operation.action(), request.name().bucket());
    }
    Subresources.check(request, found);
    UnsupportedFeatures.checkHeaders(request);
    AccountOwner.checkExpected(request);
    return requireNonNull(routes.get(operation))
        .answer(new AuthorizedRequest(request, http.isSecure(), caller, body));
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
      Request request, Response response, Callback done, String id, Exception cause) {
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
