package io.onefold.systemtest.admin;

import io.onefold.admin.api.AdminApi;
import io.onefold.admin.api.GatewayFacade;
import io.onefold.admin.metrics.MetricsRegistry;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.DataKeyChange;
import io.onefold.core.encryption.DataKey;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.Topology;
import io.onefold.core.topology.TopologyProvider;
import io.onefold.gateway.auth.UrlPresigner;
import io.onefold.http.HttpServer;
import io.onefold.http.ListenAddress;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.TestPorts;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A real admin port in front of a {@link FakeCluster}, which has the bucket {@code photos}. */
final class FakeAdminServer implements AutoCloseable {
  /** All zeros, for which the example in openapi.yaml has its proof. */
  private static final DataKey DATA_KEY = DataKey.generate(() -> 0);

  final FakeCluster cluster = new FakeCluster();
  final int port = TestPorts.free().admin();
  final HttpTestClient http = new HttpTestClient(port, Map.of());
  final AdminApi api;

  private final ExecutorService callers = Executors.newCachedThreadPool();
  private final MetricsRegistry metrics =
      new MetricsRegistry("test", cluster, new NoDirectory(), cluster, Clock.systemUTC());
  private HttpServer server;

  FakeAdminServer(String... token) {
    cluster.change(new ClusterChange.CreateCluster("test", 1));
    cluster.change(new BucketChange.Create("photos", new DedupScope(2), "", Map.of()));
    cluster.change(new DataKeyChange.CreateDataKey(DATA_KEY.id(), "wrapped"));
    metrics.watchCluster(cluster, cluster, new ProcessAddress("10.0.0.7", 9010));
    api =
        new AdminApi(
            cluster,
            cluster,
            cluster,
            emptyS3(),
            DataKeyHolder.holding(DATA_KEY),
            metrics,
            Stream.of(token).findFirst(),
            Clock.systemUTC(),
            new SecureRandom());
    listen();
  }

  void listen() {
    server = HttpServer.start("admin", new ListenAddress("127.0.0.1", port, Optional.empty()), api);
  }

  void stopListening() {
    server.close();
  }

  HttpResult post(String path, String body) {
    return http.send("POST", "/api/v1" + path, body);
  }

  CommandResult command(String... arguments) {
    return CommandResult.ofCommand(Map.of("ONEFOLD_ADMIN_PORT", Integer.toString(port)), arguments);
  }

  <T> CompletableFuture<T> meanwhile(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, callers);
  }

  @Override
  public void close() {
    api.endWaits();
    server.close();
    metrics.close();
    callers.shutdownNow();
  }

  /** Answers every request with an empty 200. {@code AdminPortS3Test} has the real handler. */
  private static GatewayFacade emptyS3() {
    return new GatewayFacade(
        (request, response, done) -> {
          response.write(true, null, done);
          return true;
        },
        new UrlPresigner(Clock.systemUTC())::download,
        new GatewayFacade.Endpoint(Optional.empty(), Optional.empty()));
  }

  private static final class NoDirectory implements TopologyProvider {
    @Override
    public Topology topology() {
      throw new Refusal(RefusalReason.UNAVAILABLE, "no nodes are known");
    }

    @Override
    public Topology refresh() {
      return topology();
    }
  }
}
