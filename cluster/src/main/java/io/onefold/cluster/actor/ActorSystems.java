package io.onefold.cluster.actor;

import akka.actor.BootstrapSetup;
import akka.actor.ExtendedActorSystem;
import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.Behaviors;
import akka.remote.artery.tcp.SSLEngineProvider;
import akka.remote.artery.tcp.SSLEngineProviderSetup;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Option;

/** Creates and stops actor systems, and converts process addresses to and from Akka's. */
public final class ActorSystems {
  private static final Logger LOG = LoggerFactory.getLogger(ActorSystems.class);
  private static final String NAME = "onefold";
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);

  private ActorSystems() {}

  public static akka.actor.Address addressOf(ProcessAddress process) {
    return new akka.actor.Address("akka", NAME, process.urlHost(), process.port());
  }

  /** The inverse of {@link #addressOf}. */
  public static ProcessAddress processAt(akka.actor.Address address) {
    return new ProcessAddress(
        address.getHost().orElseThrow().replaceAll("[\\[\\]]", ""),
        address.getPort().orElseThrow());
  }

  /** Returns once the hosts have spawned their actors. The system has joined no cluster yet. */
  static ActorSystem<Void> create(ActorSystemSettings settings, List<ActorSpawner> hosts) {
    requireFreePort(settings);
    ActorSystemSetup setup = ActorSystemSetup.create(BootstrapSetup.create(config(settings)));
    if (settings.tls().isPresent()) {
      setup =
          setup.withSetup(
              SSLEngineProviderSetup.create(
                  system -> new MutualTlsEngineProvider(settings.tls().get())));
    }
    for (ActorSpawner actorHost : hosts) {
      setup = actorHost.prepare(setup);
    }
    CompletableFuture<Done> spawned = new CompletableFuture<>();
    Behavior<Void> guardian =
        Behaviors.setup(
            context -> {
              try {
                hosts.forEach(actorHost -> actorHost.spawnActors(context));
                spawned.complete(Done.DONE);
                return Behaviors.ignore();
              } catch (RuntimeException e) {
                spawned.completeExceptionally(e);
                return Behaviors.stopped();
              }
            });
    ActorSystem<Void> system = ActorSystem.create(guardian, NAME, setup);
    spawned.join();
    return system;
  }

  /**
   * Stops a system, and frees its port. Akka waits without a limit for the transport's streams, and
   * one may never complete once its peer has quarantined this process. So after a timeout this
   * stops the system guardian, which closes the streams and the sockets.
   */
  static void stop(ActorSystem<Void> system) {
    system.terminate();
    if (!isDoneWithin(system.getWhenTerminated(), STOP_TIMEOUT)) {
      LOG.warn("the actor system did not stop in time; stopping it by force");
      ((ExtendedActorSystem) system.classicSystem()).systemGuardian().stop();
      if (!isDoneWithin(system.getWhenTerminated(), STOP_TIMEOUT)) {
        LOG.warn("the actor system has still not stopped");
      }
    }
  }

  static boolean isDoneWithin(CompletionStage<?> stage, Duration timeout) {
    return stage
        .handle((result, failure) -> true)
        .toCompletableFuture()
        .completeOnTimeout(false, timeout.toMillis(), TimeUnit.MILLISECONDS)
        .join();
  }

  private static Config config(ActorSystemSettings settings) {
    Config own =
        ConfigFactory.parseMap(
            Map.of(
                "akka.remote.artery.transport", settings.tls().isPresent() ? "tls-tcp" : "tcp",
                "akka.remote.artery.canonical.hostname", settings.self().urlHost(),
                "akka.remote.artery.canonical.port", settings.self().port(),
                "akka.remote.artery.bind.hostname", settings.bind(),
                "akka.cluster.roles", List.copyOf(settings.roles())));
    return ConfigFactory.load(own.withFallback(ConfigFactory.parseResources("onefold-akka.conf")));
  }

  /** Fails early with one line, because Akka logs pages of errors if the port is in use. */
  private static void requireFreePort(ActorSystemSettings settings) {
    try (ServerSocket probe = new ServerSocket()) {
      probe.setReuseAddress(true);
      probe.bind(new InetSocketAddress(settings.bind(), settings.self().port()));
    } catch (IOException e) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE,
          "cannot listen on %s: %s; choose another --cluster-port or --bind"
              .formatted(
                  new ProcessAddress(settings.bind(), settings.self().port()), e.getMessage()),
          e);
    }
  }

  /** Both ends must show a certificate of the cluster. */
  private record MutualTlsEngineProvider(ClusterTls tls) implements SSLEngineProvider {
    @Override
    public SSLEngine createServerSSLEngine(String host, int port) {
      SSLEngine engine = engine(host, port, false);
      engine.setNeedClientAuth(true);
      return engine;
    }

    @Override
    public SSLEngine createClientSSLEngine(String host, int port) {
      return engine(host, port, true);
    }

    @Override
    public Option<Throwable> verifyClientSession(String host, SSLSession session) {
      return Option.empty();
    }

    @Override
    public Option<Throwable> verifyServerSession(String host, SSLSession session) {
      return Option.empty();
    }

    private SSLEngine engine(String host, int port, boolean asClient) {
      SSLEngine engine = tls.context().createSSLEngine(host, port);
      engine.setUseClientMode(asClient);
      engine.setEnabledProtocols(new String[] {"TLSv1.3"});
      return engine;
    }
  }
}
