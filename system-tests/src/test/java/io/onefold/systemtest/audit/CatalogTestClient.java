package io.onefold.systemtest.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.cluster.wire.WireClient;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.oracle.client.CatalogClient;
import io.onefold.systemtest.harness.AdminTestClient;
import io.onefold.systemtest.harness.TestServer;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** A test's direct connection to the catalog of real processes. */
public final class CatalogTestClient implements AutoCloseable {
  private static final int MAX_ATTEMPTS_TO_SETTLE = 5;
  private static final Duration TIMEOUT = Duration.ofMinutes(3);

  private final WireClient wire;
  private final CatalogClient catalog;

  public CatalogTestClient(List<ProcessAddress> oracles, Optional<ClusterTls> tls) {
    wire = new WireClient(tls);
    catalog =
        new CatalogClient(oracles, Optional.empty(), wire, Clock.systemUTC(), new SecureRandom());
  }

  public static CatalogTestClient to(TestServer server) {
    return new CatalogTestClient(
        List.of(new ProcessAddress("127.0.0.1", server.ports().cluster())), Optional.empty());
  }

  public Catalog catalog() {
    return catalog;
  }

  /**
   * Waits until repair is idle, the fence has passed all earlier work and no release is pending,
   * then reclaims. Returns the manifest entries that remain. If repair moves an entry meanwhile, it
   * starts again, since the move leaves garbage.
   */
  public List<ManifestEntry> settle(AdminTestClient admin) {
    List<ManifestEntry> entries = NodeAudit.entries(catalog);
    for (int attempt = 0; attempt < MAX_ATTEMPTS_TO_SETTLE; attempt++) {
      List<ManifestEntry> before = entries;
      entries = reclaimWhenIdle(admin);
      if (entries.equals(before)) {
        return entries;
      }
    }
    throw new AssertionError("the catalog's entries keep changing");
  }

  private List<ManifestEntry> reclaimWhenIdle(AdminTestClient admin) {
    await()
        .atMost(TIMEOUT)
        .pollDelay(Duration.ZERO)
        .untilAsserted(() -> assertThat(admin.stats().protection().repairExtents()).isZero());
    Epoch begun = catalog.change(new ClusterChange.AdvanceEpoch(false)).epoch();
    await()
        .atMost(TIMEOUT)
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> {
              assertThat(catalog.query(new ClusterQuery.State()).orElseThrow().fence())
                  .isGreaterThanOrEqualTo(begun);
              assertThat(catalog.query(new ManifestQuery.Backlog()))
                  .isEqualTo(new ManifestQuery.BacklogSize(0, 0));
            });
    admin.reclaim();
    return NodeAudit.entries(catalog);
  }

  @Override
  public void close() {
    catalog.close();
    wire.close();
  }
}
