package io.onefold.admin.api;

import static java.util.Objects.requireNonNull;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;

/**
 * Routes for the dashboard's files and the OpenAPI description. Every file comes from the jar.
 * Thread-safe.
 */
final class DashboardRoutes {
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
  private static final Map<String, String> LIBRARY =
      Map.of("uplot.js", UPLOT + "uPlot.esm.js", "uplot.css", UPLOT + "uPlot.min.css");
  private static final Map<String, String> TYPES =
      Map.of(
          "html",
          "text/html; charset=utf-8",
          "js",
          "text/javascript; charset=utf-8",
          "css",
          "text/css; charset=utf-8",
          "svg",
          "image/svg+xml",
          "yaml",
          "text/plain; charset=utf-8");

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.open("/", request -> file("dashboard/index.html")),
        AdminRoute.open("/assets/{name}", request -> asset(request.pathParameter("name"))),
        AdminRoute.open("/openapi.yaml", request -> file("openapi.yaml")));
  }

  private static AdminReply asset(String name) throws IOException {
    if (!name.matches("[a-z0-9-]+\\.(js|css|svg)")) {
      throw missing();
    }
    return file(LIBRARY.getOrDefault(name, "dashboard/" + name));
  }

  private static AdminReply file(String resource) throws IOException {
    try (InputStream in = DashboardRoutes.class.getResourceAsStream(resource)) {
      if (in == null) {
        throw missing();
      }
      byte[] bytes = in.readAllBytes();
      return new AdminReply.Bytes(
          requireNonNull(TYPES.get(resource.substring(resource.lastIndexOf('.') + 1))),
          out -> out.write(bytes));
    }
  }

  private static Refusal missing() {
    return new Refusal(RefusalReason.MISSING, "the dashboard has no such file");
  }
}
