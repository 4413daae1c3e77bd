package io.onefold.cli.proof.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.harness.AdminPort;
import io.onefold.cli.harness.TestServer;
import io.onefold.cluster.tls.Tls;
import io.onefold.cluster.wire.WireClient;
import io.onefold.core.call.Address;
import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.manifest.Entry;
import io.onefold.core.manifest.Epoch;
import io.onefold.oracle.raft.CatalogClient;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** A test's own line to the catalog of real processes. */
public final class CatalogLine implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private final WireClient wire;
  private final CatalogClient catalog;

  public CatalogLine(List<Address> oracles, Optional<Tls> tls) {
    wire = new WireClient(tls);
    catalog =
        new CatalogClient(oracles, Optional.empty(), wire, Clock.systemUTC(), new SecureRandom());
  }

  public static CatalogLine to(TestServer server) {
    return new CatalogLine(
        List.of(new Address("127.0.0.1", server.ports().cluster())), Optional.empty());
  }

  public Catalog catalog() {
    return catalog;
  }

  /**
   * Reclaims until all that was begun before is behind the fence and released. Gives the entries
   * that are left.
   */
  public List<Entry> settle(AdminPort admin) {
    Epoch begun = catalog.change(new ClusterChange.Advance(false)).epoch();
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .untilAsserted(
            () -> {
              assertThat(catalog.query(new ClusterQuery.State()).orElseThrow().fence())
                  .isGreaterThanOrEqualTo(begun);
              assertThat(catalog.query(new ManifestQuery.Backlog()))
                  .isEqualTo(new ManifestQuery.Waiting(0, 0));
            });
    admin.reclaim();
    return Audit.entries(catalog);
  }

  @Override
  public void close() {
    catalog.close();
    wire.close();
  }
}
