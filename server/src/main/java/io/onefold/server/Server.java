package io.onefold.server;

import io.onefold.admin.api.AdminApi;
import io.onefold.admin.api.GatewayFacade;
import io.onefold.admin.api.Readiness;
import io.onefold.admin.metrics.MetricsRegistry;
import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.rpc.Refusal;
import io.onefold.gateway.auth.RootCredentials;
import io.onefold.gateway.auth.UrlPresigner;
import io.onefold.gateway.s3.S3Api;
import io.onefold.gateway.s3.S3Settings;
import io.onefold.http.HttpServer;
import io.onefold.http.HttpsCertificate;
import io.onefold.http.ListenAddress;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.server.Handler;

/**
 * One process of a cluster, with the roles that its settings give it. Thread-safe. A failed start
 * closes whatever it had started; a later fatal error completes {@link #failure}.
 */
public final class Server implements Readiness, AutoCloseable {

  private final CloseStack started;
  private final ProcessWiring services;
  private final InitialBuckets buckets;

  private Server(ServerSettings settings, CloseStack started) {
    this.started = started;
    Clock clock = Clock.systemUTC();
    SecureRandom random = new SecureRandom();
    CertificateWatcher certificates = started.add(new CertificateWatcher());
    Optional<HttpsCertificate> s3Https =
        settings.https().map(files -> load("s3", files, certificates));
    Optional<HttpsCertificate> adminHttps =
        settings.adminHttps().map(files -> load("admin", files, certificates));
    Optional<ClusterTls> clusterTls = settings.tlsDir().map(ClusterTls::load);
    clusterTls.ifPresent(tls -> certificates.watch("cluster", tls, tls.files()));
    services = new ProcessWiring(settings, clusterTls, started, clock, random);
    buckets =
        started.add(
            new InitialBuckets(settings.buckets(), services.readiness, services.catalog, random));
    buckets.start();
    MetricsRegistry metrics =
        started.add(
            new MetricsRegistry(
                BuildInfo.version(), buckets, services.directory, services.catalog, clock));
    metrics.watchCertificates(certificates::expiries);
    RoleMetrics.register(metrics, settings, services);

    // The admin port opens first and closes last, so it must not say "ready" before S3 listens.
    AtomicBoolean listening = new AtomicBoolean();
    Readiness readiness =
        () -> listening.get() ? buckets.notReadyReasons() : List.of("opening its ports");
    AdminApi admin =
        new AdminApi(
            services.operations,
            readiness,
            services.catalog,
            s3Backend(
                settings, metrics.measure(s3(consoleSettings(settings), clock, random)), clock),
            services.keys,
            metrics,
            settings.adminToken().map(Secret::text),
            clock,
            random);
    started.add(
        HttpServer.start(
            "admin", new ListenAddress(settings.bind(), settings.adminPort(), adminHttps), admin));
    started.onClose(admin::endWaits);
    if (settings.has(ProcessRole.GATEWAY)) {
      ListenAddress endpoint = new ListenAddress(settings.bind(), settings.port(), s3Https);
      started.add(
          HttpServer.start(
              "S3", endpoint, metrics.measure(s3(s3Settings(settings), clock, random))));
    }
    listening.set(true);
  }

  /**
   * Returns once the ports are open, which may be before the server is ready. Throws a refusal if
   * it cannot start.
   */
  public static Server start(ServerSettings settings) {
    CloseStack started = new CloseStack();
    try {
      return new Server(settings, started);
    } catch (RuntimeException e) {
      started.close();
      throw e;
    }
  }

  private static HttpsCertificate load(
      String port, ServerSettings.Https files, CertificateWatcher watcher) {
    HttpsCertificate certificate = new HttpsCertificate(files.certificate(), files.key());
    watcher.watch(port, certificate, List.of(files.certificate(), files.key()));
    return certificate;
  }

  private S3Api s3(S3Settings settings, Clock clock, SecureRandom random) {
    return new S3Api(services.catalog, services.contents, settings, clock, random);
  }

  /** For S3 requests through the admin port, which has checked its token by then. */
  private S3Settings consoleSettings(ServerSettings settings) {
    return new S3Settings(
        Optional.empty(),
        Optional.empty(),
        services.keys,
        settings.adminHttps().isPresent() || settings.isOnLoopback());
  }

  private S3Settings s3Settings(ServerSettings settings) {
    return new S3Settings(
        settings.domain(),
        settings
            .rootKey()
            .map(key -> new RootCredentials(key.accessKey().text(), key.secretKey().text())),
        services.keys,
        settings.https().isPresent() || settings.isOnLoopback());
  }

  private static GatewayFacade s3Backend(ServerSettings settings, Handler handler, Clock clock) {
    GatewayFacade.Port port =
        new GatewayFacade.Port(
            settings.port(), settings.https().isPresent(), settings.rootKey().isEmpty());
    return new GatewayFacade(
        handler,
        new UrlPresigner(clock)::download,
        new GatewayFacade.Endpoint(
            settings.publicUrl(),
            settings.has(ProcessRole.GATEWAY) ? Optional.of(port) : Optional.empty()));
  }

  @Override
  public List<String> notReadyReasons() {
    return buckets.notReadyReasons();
  }

  public AdminOperations operations() {
    return services.operations;
  }

  /** Completes with the cause if the process must stop. */
  public CompletableFuture<Refusal> failure() {
    return services.sessionKeeper.failure();
  }

  /** Finishes the requests in flight, leaves the cluster, and unlocks the data folder. */
  @Override
  public void close() {
    started.close();
  }
}
