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

/** {@code onefold serve}: runs a server until it fails or the process receives a signal. */
@Command(
    name = "serve",
    sortOptions = false,
    showDefaultValues = true,
    abbreviateSynopsis = true,
    description =
        "Run a process of the cluster. With no flags: a whole cluster of 4 nodes, on loopback.",
    footer =
        "%nEach flag is also a variable: --admin-port is ONEFOLD_ADMIN_PORT. Secrets come only from ONEFOLD_ACCESS_KEY, ONEFOLD_SECRET_KEY, ONEFOLD_ADMIN_TOKEN and ONEFOLD_ENCRYPTION_KEY, or from the files that the same names with _FILE give.")
public final class ServeCommand implements Runnable {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);

  /**
   * The minimum interval between "not ready" messages. One is printed only if the reasons changed.
   */
  private static final Duration NOT_READY_INTERVAL = Duration.ofSeconds(5);

  @Mixin final ServeFlags flags = new ServeFlags();

  private final Terminal terminal;

  public ServeCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  /**
   * Never returns normally: it throws when the server fails. On a signal, the JVM exits once the
   * server has closed.
   */
  @Override
  public void run() {
    ServerSettings settings = flags.settings(terminal.variables());
    Server server = Server.start(settings);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server), "stop"));
    StartupBanner.addresses(settings).print(terminal);
    if (awaitReady(server)) {
      StartupBanner.ready(settings).forEach(terminal::printLine);
    }
    throw Refusal.join(server.failure());
  }

  private boolean awaitReady(Server server) {
    long lastReportNanos = System.nanoTime();
    List<String> reported = List.of();
    while (!server.failure().isDone()) {
      List<String> notReadyReasons = server.notReadyReasons();
      if (notReadyReasons.isEmpty()) {
        return true;
      } else if (System.nanoTime() - lastReportNanos >= NOT_READY_INTERVAL.toNanos()
          && !notReadyReasons.equals(reported)) {
        terminal.printNote("Not ready yet: " + String.join("; ", notReadyReasons));
        reported = notReadyReasons;
        lastReportNanos = System.nanoTime();
      }
      Threads.pause(POLL_INTERVAL);
    }
    return false;
  }

  private void stop(Server server) {
    boolean failed = server.failure().isDone();
    server.close();
    if (!failed) {
      terminal.printLine("Stopped.");
    }
  }
}
