package io.onefold.admin.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.onefold.admin.metrics.MetricsRegistry;
import io.onefold.core.admin.AdminOperations;
import java.util.List;

/** Routes for Prometheus's metrics, the activity samples and cluster statistics. Thread-safe. */
final class MetricsAndStatsRoutes {
  private final AdminOperations operations;
  private final MetricsRegistry metrics;

  MetricsAndStatsRoutes(AdminOperations operations, MetricsRegistry metrics) {
    this.operations = operations;
    this.metrics = metrics;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.open("/metrics", this::scrape),
        AdminRoute.api("GET", "/activity", request -> AdminReply.ok(metrics.activity())),
        AdminRoute.api("GET", "/stats", request -> AdminReply.ok(operations.stats())));
  }

  private AdminReply scrape(AdminRequest request) {
    return new AdminReply.Bytes(
        "text/plain; version=0.0.4; charset=utf-8",
        out -> out.write(metrics.scrape(request.isAuthorized()).getBytes(UTF_8)));
  }
}
