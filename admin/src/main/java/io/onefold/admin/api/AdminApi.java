package io.onefold.admin.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.admin.metrics.MetricsRegistry;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.http.ErrorResponder;
import io.onefold.http.RawRequestTarget;
import java.io.IOException;
import java.net.URLDecoder;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The HTTP handler of the admin port: authenticates a request, dispatches it to its route, and
 * turns failures into JSON errors. Thread-safe. A request blocks its thread.
 */
public final class AdminApi extends Handler.Abstract implements ErrorResponder {
  private static final Logger LOG = LoggerFactory.getLogger(AdminApi.class);

  private final ObjectMapper json = AdminJsonConventions.mapper();
  private final AdminReplyWriter replyWriter = new AdminReplyWriter(json);
  private final AdminAuthenticator authenticator;
  private final RunAndJobWaiter waiter;
  private final ConsoleS3Routes s3Routes;
  private final List<AdminRoute> routes;

  /**
   * Serves every route of the admin port.
   *
   * @param token empty for an open process
   * @param random the source of new access keys
   */
  public AdminApi(
      AdminOperations operations,
      Readiness readiness,
      Catalog catalog,
      GatewayFacade s3,
      DataKeyHolder keys,
      MetricsRegistry metrics,
      Optional<String> token,
      Clock clock,
      SecureRandom random) {
    authenticator = new AdminAuthenticator(token);
    waiter = new RunAndJobWaiter(readiness, clock);
    s3Routes = new ConsoleS3Routes(s3.handler(), new DownloadTickets(token, clock));
    routes =
        Stream.of(
                new DashboardRoutes().routes(),
                new HealthRoutes(readiness).routes(),
                new MetricsAndStatsRoutes(operations, metrics).routes(),
                new RedundancyRoutes(operations).routes(),
                new DedupRoutes(operations, catalog, waiter).routes(),
                new JobRoutes(operations, waiter).routes(),
                new CatalogBackupRoutes(operations).routes(),
                new BucketRoutes(catalog).routes(),
                new BucketAccessRoutes(catalog).routes(),
                s3Routes.routes(),
                new PresignedLinkRoutes(catalog, s3, clock, random).routes(),
                new EncryptionRoutes(catalog, keys).routes(),
                new AccessKeyRoutes(catalog, clock, random).routes())
            .flatMap(List::stream)
            .toList();
  }

  /**
   * Fails every request that waits for a run or job with 503. Call it before closing the port, or
   * those requests delay the shutdown.
   */
  public void endWaits() {
    waiter.stop();
  }

  /** Each route as a method and an OpenAPI path, such as {@code GET /api/v1/jobs/{id}}. */
  public List<String> routes() {
    return routes.stream().map(route -> route.method() + " " + route.path()).toList();
  }

  @Override
  public boolean handle(Request request, Response response, Callback done) {
    try {
      replyWriter.send(answer(request, response), response, done);
    } catch (IOException | RuntimeException failure) {
      fail(request, response, done, failure);
    }
    return true;
  }

  @Override
  public void writeError(
      Request request, Response response, Callback done, int status, String message) {
    try {
      replyWriter.send(AdminReply.error(status, message), response, done);
    } catch (IOException e) {
      done.failed(e);
    }
  }

  private AdminReply answer(Request request, Response response) throws IOException {
    String path = RawRequestTarget.of(request).path();
    List<String> segments = segments(path);
    List<AdminRoute> matching =
        routes.stream().filter(route -> route.match(segments).isPresent()).toList();
    boolean needsToken =
        matching.stream().anyMatch(AdminRoute::needsToken) && !s3Routes.hasTicket(request);
    Optional<AdminReply> refusal = authenticator.refusal(request, needsToken);
    if (refusal.isPresent()) {
      return refusal.get();
    } else if (matching.isEmpty()) {
      return AdminReply.error(
          HttpStatus.NOT_FOUND_404,
          "the admin port has no route "
              + JsonRequestBody.quote(path)
              + "; /openapi.yaml lists them");
    }
    String method = request.getMethod().equals("HEAD") ? "GET" : request.getMethod();
    for (AdminRoute route : matching) {
      if (route.method().equals(method)) {
        return route
            .action()
            .answer(
                new AdminRequest(
                    request,
                    route.match(segments).orElseThrow(),
                    json,
                    authenticator.refusal(request, true).isEmpty()));
      }
    }
    String allowed = matching.stream().map(AdminRoute::method).sorted().collect(joining(", "));
    response.getHeaders().put(HttpHeader.ALLOW, allowed);
    return AdminReply.error(HttpStatus.METHOD_NOT_ALLOWED_405, "this route takes only " + allowed);
  }

  private static List<String> segments(String path) {
    if (path.contains("%00")) {
      throw new Refusal(RefusalReason.INVALID, "the path holds a NUL, which no name does");
    }
    try {
      return Stream.of(path.split("/", -1))
          .map(segment -> URLDecoder.decode(segment.replace("+", "%2B"), UTF_8))
          .toList();
    } catch (IllegalArgumentException e) {
      throw new Refusal(RefusalReason.INVALID, "the path has a malformed %-escape", e);
    }
  }

  private void fail(Request request, Response response, Callback done, Exception failure) {
    if (response.isCommitted()) {
      done.failed(failure);
    } else if (failure instanceof HttpException http) {
      writeError(
          request,
          response,
          done,
          http.getCode(),
          Objects.requireNonNullElse(http.getReason(), "the request is malformed"));
    } else {
      Refusal refusal = Refusal.from(failure);
      if (refusal.reason() == RefusalReason.INTERNAL && !(failure instanceof IOException)) {
        LOG.error("an admin request failed", failure);
      }
      writeError(request, response, done, statusOf(refusal.reason()), refusal.getMessage());
    }
  }

  private static int statusOf(RefusalReason reason) {
    return switch (reason) {
      case INVALID -> HttpStatus.BAD_REQUEST_400;
      case MISSING -> HttpStatus.NOT_FOUND_404;
      case CONFLICT, FOREIGN, PUBLIC_ACCESS_BLOCKED, ACLS_DISABLED -> HttpStatus.CONFLICT_409;
      case UNAVAILABLE, OVERLOADED, FENCED -> HttpStatus.SERVICE_UNAVAILABLE_503;
      case FULL -> HttpStatus.INSUFFICIENT_STORAGE_507;
      default -> HttpStatus.INTERNAL_SERVER_ERROR_500;
    };
  }
}
