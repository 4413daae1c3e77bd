package io.onefold.gateway.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.gateway.metrics.Metrics;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;

/** The dashboard, the API's description, and what was measured. Every file comes from the jar. */
final class PageRoutes {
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

  private final Metrics metrics;

  PageRoutes(Metrics metrics) {
    this.metrics = metrics;
  }

  List<Route> routes() {
    return List.of(
        Route.open("/", call -> file("dashboard/index.html")),
        Route.open("/assets/{name}", call -> asset(call.segment("name"))),
        Route.open("/openapi.yaml", call -> file("openapi.yaml")),
        Route.open(
            "/metrics",
            call ->
                new Reply.Bytes(
                    "text/plain; version=0.0.4; charset=utf-8",
                    out -> out.write(metrics.scrape().getBytes(UTF_8)))),
        Route.api("GET", "/activity", call -> Reply.ok(metrics.activity())));
  }

  private static Reply asset(String name) throws IOException {
    if (!name.matches("[a-z]+\\.(js|css|svg)")) {
      throw missing();
    }
    return file(LIBRARY.getOrDefault(name, "dashboard/" + name));
  }

  private static Reply file(String resource) throws IOException {
    try (InputStream in = PageRoutes.class.getResourceAsStream(resource)) {
      if (in == null) {
        throw missing();
      }
      byte[] bytes = in.readAllBytes();
      return new Reply.Bytes(
          requireNonNull(TYPES.get(resource.substring(resource.lastIndexOf('.') + 1))),
          out -> out.write(bytes));
    }
  }

  private static Refusal missing() {
    return new Refusal(Reason.MISSING, "the dashboard has no such file");
  }
}
