package io.onefold.systemtest.harness;

import static java.util.Objects.requireNonNull;

import io.onefold.cli.serve.ServeFlags;
import io.onefold.core.rpc.Refusal;
import io.onefold.server.Server;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A server in the test's own JVM. */
public final class InProcessServer extends TestServer {
  private @Nullable Server server;

  /** A server that is not launched yet, as the members of a cluster need. */
  public InProcessServer(
      Path data, TestPorts ports, Map<String, String> variables, String... flags) {
    super(data, ports, variables, flags);
  }

  /** Starts a server without authentication, and waits until it is ready. */
  public static InProcessServer start(Path data, String... flags) {
    return start(data, Map.of(), flags);
  }

  public static InProcessServer start(Path data, Map<String, String> variables, String... flags) {
    InProcessServer server = new InProcessServer(data, TestPorts.free(), variables, flags);
    server.restart();
    return server;
  }

  public Server server() {
    return requireNonNull(server, "the server is stopped");
  }

  @Override
  void startServer(List<String> arguments, Map<String, String> environment) {
    server = Server.start(ServeFlags.parse(arguments, environment));
  }

  @Override
  Optional<String> exitReason() {
    return Optional.ofNullable(server().failure().getNow(null)).map(Refusal::getMessage);
  }

  @Override
  public void stop() {
    if (server != null) {
      server.close();
      server = null;
    }
  }

  @Override
  public void close() {
    stop();
  }
}
