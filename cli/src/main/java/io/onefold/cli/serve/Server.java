package io.onefold.cli.serve;

import io.onefold.cli.input.Secret;
import io.onefold.cli.output.Build;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Readiness;
import io.onefold.core.call.Refusal;
import io.onefold.core.member.Placement;
import io.onefold.gateway.admin.AdminApi;
import io.onefold.gateway.auth.Credentials;
import io.onefold.gateway.content.Contents;
import io.onefold.gateway.content.NodeContents;
import io.onefold.gateway.http.Endpoint;
import io.onefold.gateway.http.HttpServer;
import io.onefold.gateway.http.PemIdentity;
import io.onefold.gateway.metrics.Gauges;
import io.onefold.gateway.metrics.Metrics;
import io.onefold.gateway.s3.S3Api;
import io.onefold.gateway.s3.S3Settings;
import io.onefold.oracle.placement.RandomPlacement;
import io.onefold.oracle.raft.Oracle;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.random.RandomGenerator;

/** One process of a cluster, with the roles that its settings give it. */
public final class Server implements Readiness, AutoCloseable {
  /** Where chance only spreads load, it need not be secret, but threads must not queue for it. */
  private static final RandomGenerator DICE = () -> ThreadLocalRandom.current().nextLong();

  private final Running running;
  private final Backend backend;

  private Server(Settings settings, Running running) {
    this.running = running;
    Clock clock = Clock.systemUTC();
    SecureRandom random = new SecureRandom();
    Optional<PemIdentity> https =
        settings.https().map(files -> new PemIdentity(files.certificate(), files.key()));
    backend = new Backend(settings, running, clock, random);
    Metrics metrics =
        running.add(
            new Metrics(Build.version(), backend, backend.directory, backend.catalog, clock));
    if (settings.has(Role.COORDINATOR)) {
      metrics.watchCluster(backend.operations, backend.catalog);
    }
    backend.oracle.ifPresent(oracle -> watchRaft(metrics, oracle));
    // The admin port opens first and closes last, so it must not say "ready" before S3 listens.
    AtomicBoolean listening = new AtomicBoolean();
    Readiness readiness =
        () -> listening.get() ? backend.obstacles() : List.of("opening its ports");
    AdminApi admin =
        new AdminApi(
            backend.operations,
            readiness,
            backend.catalog,
            metrics,
            settings.adminToken().map(Secret::text),
            clock,
            random);
    running.add(
        HttpServer.start(
            "admin", new Endpoint(settings.bind(), settings.adminPort(), Optional.empty()), admin));
    running.onClose(admin::endWaits);
    if (settings.has(Role.GATEWAY)) {

      Endpoint endpoint = new Endpoint(settings.bind(), settings.port(), https);
      running.add(HttpServer.start("S3", endpoint, metrics.measure(s3(settings, clock, random))));
    }
    listening.set(true);
  }

  /** Returns once the ports are open, ready or not. Throws a refusal that says why it cannot. */
  public static Server start(Settings settings) {
    Running running = new Running();
    try {
      return new Server(settings, running);
    } catch (RuntimeException e) {
      running.close();
      throw e;
    }
  }

  private static void watchRaft(Metrics metrics, Oracle oracle) {
    metrics
        .watch(oracle::progress)
        .add("onefold.raft.leader", "1 if this oracle leads.", raft -> Gauges.flag(raft.leads()))
        .add("onefold.raft.term", "Rises with each election.", Oracle.Progress::term)
        .add("onefold.raft.applied.index", "The last entry applied.", Oracle.Progress::applied)
        .add("onefold.raft.voters", "The oracles that have a vote.", Oracle.Progress::voters);
  }

  private S3Api s3(Settings settings, Clock clock, SecureRandom random) {
    Placement placement = new RandomPlacement(backend.directory, DICE);
    Contents contents =
        running.add(
            new NodeContents(
                backend.catalog,
                backend.nodes,
                backend.directory,
                placement,
                backend.leases,
                backend.packer,
                random));
    Optional<Credentials> rootKey =
        settings
            .rootKey()
            .map(key -> new Credentials(key.accessKey().text(), key.secretKey().text()));
    return new S3Api(
        backend.catalog, contents, new S3Settings(settings.domain(), rootKey), clock, random);
  }

  @Override
  public List<String> obstacles() {
    return backend.obstacles();
  }

  public Operations operations() {
    return backend.operations;
  }

  /** Completes if the process finds that it must not go on. */
  public CompletableFuture<Refusal> failure() {
    return backend.presence.failure();
  }

  /** Finishes the requests under way, leaves the cluster, and lets go of the folder. */
  @Override
  public void close() {
    running.close();
  }
}
