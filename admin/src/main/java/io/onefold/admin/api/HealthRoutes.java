package io.onefold.admin.api;

import io.onefold.core.admin.AdminOperations;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Routes for the liveness probe, the readiness probe and cluster statistics. Thread-safe. */
final class HealthRoutes {
  private record Health(boolean alive) {}

  private record Ready(boolean ready, List<String> obstacles, @Nullable String error) {}

  private final AdminOperations operations;
  private final Readiness readiness;

  HealthRoutes(AdminOperations operations, Readiness readiness) {
    this.operations = operations;
    this.readiness = readiness;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.open("/health", request -> AdminReply.ok(new Health(true))),
        AdminRoute.open("/ready", request -> ready()),
        AdminRoute.api("GET", "/stats", request -> AdminReply.ok(operations.stats())));
  }

  private AdminReply ready() {
    List<String> obstacles = readiness.notReadyReasons();
    return obstacles.isEmpty()
        ? AdminReply.ok(new Ready(true, obstacles, null))
        : new AdminReply.Value(503, new Ready(false, obstacles, String.join("; ", obstacles)));
  }
}
