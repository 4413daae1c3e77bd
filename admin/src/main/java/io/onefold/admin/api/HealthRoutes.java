package io.onefold.admin.api;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Routes for the liveness and readiness probes. Thread-safe. */
final class HealthRoutes {
  private record Health(boolean alive) {}

  private record Ready(boolean ready, List<String> obstacles, @Nullable String error) {}

  private final Readiness readiness;

  HealthRoutes(Readiness readiness) {

    this.readiness = readiness;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.open("/health", request -> AdminReply.ok(new Health(true))),
        AdminRoute.open("/ready", request -> ready()));
  }

  private AdminReply ready() {
    List<String> obstacles = readiness.notReadyReasons();
    return obstacles.isEmpty()
        ? AdminReply.ok(new Ready(true, obstacles, null))
        : new AdminReply.Value(503, new Ready(false, obstacles, String.join("; ", obstacles)));
  }
}
