package io.onefold.cli.serve;

import io.onefold.cli.output.Terminal;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.server.Server;
import io.onefold.server.ServerSettings;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code onefold serve}. */
@Command(
    name = "serve",
    sortOptions = false,
    showDefaultValues = true,
    abbreviateSynopsis = true,
    description =
        "Run a process of the cluster. With no flags: a whole cluster of 4 nodes, on loopback.",
    footer =
        "%nEach flag is also a variable: --admin-port is ONEFOLD_ADMIN_PORT. Secrets come only from ONEFOLD_ACCESS_KEY, ONEFOLD_SECRET_KEY and ONEFOLD_ADMIN_TOKEN, or from the files that the same names with _FILE give.")
public final class ServeCommand implements Runnable {
  private static final Duration LOOK_EVERY = Duration.ofMillis(50);

  /** A start that takes longer than this is explained, and again whenever the cause changes. */
  private static final Duration EXPLAIN_EVERY = Duration.ofSeconds(5);

  @Mixin final ServeFlags flags = new ServeFlags();

  private final Terminal terminal;

  public ServeCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  /** Ends only by a failure. On a signal, the JVM ends once the server has closed. */
  @Override
  public void run() {
    ServerSettings settings = flags.settings(terminal.variables());
    Server server = Server.start(settings);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server), "stop"));
    StartupBanner.addresses(settings).print(terminal);
    if (becomesReady(server)) {
      StartupBanner.ready(settings).forEach(terminal::say);
    }
    throw Refusal.join(server.failure());
  }

  private boolean becomesReady(Server server) {
    long lastLook = System.nanoTime();
    List<String> explained = List.of();
    while (!server.failure().isDone()) {
      List<String> obstacles = server.obstacles();
      if (obstacles.isEmpty()) {
        return true;
      } else if (System.nanoTime() - lastLook >= EXPLAIN_EVERY.toNanos()
          && !obstacles.equals(explained)) {
        terminal.note("Not ready yet: " + String.join("; ", obstacles));
        explained = obstacles;
        lastLook = System.nanoTime();
      }
      Threads.pause(LOOK_EVERY);
    }
    return false;
  }

  private void stop(Server server) {
    boolean failed = server.failure().isDone();
    server.close();
    if (!failed) {
      terminal.say("Stopped.");
    }
  }
}
