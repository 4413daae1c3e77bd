package io.onefold.gateway.admin;

import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Readiness;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How this process and the cluster are. */
final class HealthRoutes {
  private record Health(boolean alive) {}

  private record Ready(boolean ready, List<String> obstacles, @Nullable String error) {}

  private final Operations operations;
  private final Readiness readiness;

  HealthRoutes(Operations operations, Readiness readiness) {
    this.operations = operations;
    this.readiness = readiness;
  }

  List<Route> routes() {
    return List.of(
        Route.open("/health", call -> Reply.ok(new Health(true))),
        Route.open("/ready", call -> ready()),
        Route.api("GET", "/stats", call -> Reply.ok(operations.stats())));
  }

  private Reply ready() {
    List<String> obstacles = readiness.obstacles();
    return obstacles.isEmpty()
        ? Reply.ok(new Ready(true, obstacles, null))
        : new Reply.Value(503, new Ready(false, obstacles, String.join("; ", obstacles)));
  }
}
