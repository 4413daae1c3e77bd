package io.onefold.admin.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.core.namespace.ObjectName;
import io.onefold.core.rpc.Refusal;
import io.onefold.http.RawRequestTarget;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.server.Request;

/**
 * The route through which the console makes S3 requests, and the tickets for its downloads. The
 * bucket and key are in the query, because browsers and proxies rewrite a path with {@code ..} or
 * {@code //}. Thread-safe; failures are thrown as {@link Refusal}.
 */
final class ConsoleS3Routes {
  private static final String PATH = "/api/v1/s3";
  private static final String RESOURCE = "resource=";

  /** A URL relative to the console's page. */
  private record Download(String url) {}

  private final S3Forwarder forwarder;
  private final DownloadTickets tickets;

  ConsoleS3Routes(Request.Handler s3, DownloadTickets tickets) {
    forwarder = new S3Forwarder(s3);
    this.tickets = tickets;
  }

  List<AdminRoute> routes() {
    return List.of(
        new AdminRoute("GET", PATH, true, this::forward),
        new AdminRoute("PUT", PATH, true, this::forward),
        new AdminRoute("POST", PATH, true, this::forward),
        new AdminRoute("DELETE", PATH, true, this::forward),
        AdminRoute.api("POST", "/downloads", this::download));
  }

  /** Whether a request is a download whose ticket stands in for the token. */
  boolean hasTicket(Request request) {
    RawRequestTarget target = RawRequestTarget.of(request);
    return request.getMethod().equals("GET")
        && target.path().equals(PATH)
        && tickets.isValid(target.query());
  }

  private AdminReply forward(AdminRequest request) {
    String path = "/";
    List<String> query = new ArrayList<>();
    for (String parameter : RawRequestTarget.of(request.http()).query().split("&", -1)) {
      if (parameter.startsWith(RESOURCE)) {
        path = "/" + parameter.substring(RESOURCE.length()).replace("+", "%20");
      } else {
        query.add(parameter);
      }
    }
    RawRequestTarget target = new RawRequestTarget(path, String.join("&", query));
    return new AdminReply.Delegated(
        (response, done) -> forwarder.forward(target, request.http(), response, done));
  }

  private AdminReply download(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("bucket", "key", "versionId");
    ObjectName name = body.objectName();
    Optional<String> version = body.text("versionId");
    String query =
        RESOURCE
            + URLEncoder.encode(name.bucket() + "/" + name.key(), UTF_8)
            + version.map(id -> "&versionId=" + URLEncoder.encode(id, UTF_8)).orElse("");
    return AdminReply.ok(new Download(PATH.substring(1) + "?" + tickets.sign(query)));
  }
}
