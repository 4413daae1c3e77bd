package io.onefold.cli.admin;

import io.onefold.cli.harness.Answer;
import io.onefold.cli.harness.Http;
import io.onefold.cli.harness.Outcome;
import io.onefold.cli.harness.Ports;
import io.onefold.core.block.Scope;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Refusal;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.member.Directory;
import io.onefold.core.member.Topology;
import io.onefold.gateway.admin.AdminApi;
import io.onefold.gateway.http.Endpoint;
import io.onefold.gateway.http.HttpServer;
import io.onefold.gateway.metrics.Metrics;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A real admin port in front of a {@link ScriptedCluster}, which has the bucket {@code photos}. */
final class ScriptedAdmin implements AutoCloseable {
  final ScriptedCluster cluster = new ScriptedCluster();
  final int port = Ports.free().admin();
  final Http http = new Http(port, Map.of());
  final AdminApi api;

  private final ExecutorService callers = Executors.newCachedThreadPool();
  private final Metrics metrics =
      new Metrics("test", cluster, new NoDirectory(), cluster, Clock.systemUTC());
  private HttpServer server;

  ScriptedAdmin(String... token) {
    cluster.change(new ClusterChange.Found("test", 1));
    cluster.change(new BucketChange.Create("photos", new Scope(2), "", Map.of()));
    metrics.watchCluster(cluster, cluster);
    api =
        new AdminApi(
            cluster,
            cluster,
            cluster,
            metrics,
            Stream.of(token).findFirst(),
            Clock.systemUTC(),
            new SecureRandom());
    listen();
  }

  void listen() {
    server = HttpServer.start("admin", new Endpoint("127.0.0.1", port, Optional.empty()), api);
  }

  void stopListening() {
    server.close();
  }

  Answer post(String path, String body) {
    return http.send("POST", "/api/v1" + path, body);
  }

  Outcome command(String... arguments) {
    return Outcome.ofCommand(Map.of("ONEFOLD_ADMIN_PORT", Integer.toString(port)), arguments);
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

  private static final class NoDirectory implements Directory {
    @Override
    public Topology topology() {
      throw new Refusal(Reason.UNAVAILABLE, "no nodes are known");
    }

    @Override
    public Topology refresh() {
      return topology();
    }
  }
}
