package io.onefold.admin.api;

import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.DurationText;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.Redundancy;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * Routes that show and change the cluster's redundancy. Thread-safe; failures are thrown as {@link
 * Refusal}.
 */
final class RedundancyRoutes {
  private final AdminOperations operations;

  RedundancyRoutes(AdminOperations operations) {
    this.operations = operations;
  }

  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api("GET", "/redundancy", request -> AdminReply.ok(operations.redundancy())),
        AdminRoute.api("PUT", "/redundancy", this::change));
  }

  /** Ignores {@code survives}, so that a client can send back what it has read. */
  private AdminReply change(AdminRequest request) throws IOException {
    JsonRequestBody body = request.body("replicas", "minZones", "code", "sealAfter", "survives");
    Optional<Integer> replicas = count(body, "replicas");
    Optional<Integer> minZones = count(body, "minZones");
    Optional<String> code = body.text("code");
    Optional<Long> sealAfter =
        body.text("sealAfter").map(text -> DurationText.parse(text).toMillis());
    return AdminReply.ok(
        operations.changeRedundancy(
            old -> {
              int newReplicas = replicas.orElse(old.replicas());
              if (minZones.orElse(0) > newReplicas) {
                throw new Refusal(
                    RefusalReason.INVALID,
                    "'minZones' cannot be above the replicas, which are " + newReplicas);
              }
              return new Redundancy(
                  newReplicas,
                  minZones.orElse(old.givenMinZones()),
                  code.isPresent() ? ErasureCode.parseOrOff(code.get()) : old.code(),
                  sealAfter.orElse(old.sealAfterMillis()));
            }));
  }

  private static Optional<Integer> count(JsonRequestBody body, String name) {
    Optional<Long> count = body.count(name);
    if (count.filter(value -> value < 1 || value > Redundancy.MAX_REPLICAS).isPresent()) {
      throw new Refusal(
          RefusalReason.INVALID,
          "'%s' must be from 1 to %d".formatted(name, Redundancy.MAX_REPLICAS));
    }
    return count.map(Long::intValue);
  }
}
