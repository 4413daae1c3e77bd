package io.onefold.systemtest.harness;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A server in a process of its own, through the real command. Its output goes to a file beside its
 * folder, so give it a folder inside a temporary one.
 */
public final class ChildProcessServer extends TestServer {
  private final List<String> command;
  private @Nullable ChildProcess child;

  /** A server that is not launched yet, as the members of a cluster need. */
  public ChildProcessServer(
      Path data, TestPorts ports, Map<String, String> variables, String... flags) {
    this(ChildProcess.onefold(), data, ports, variables, flags);
  }

  /** The same, with another command in place of {@code onefold}. */
  public ChildProcessServer(
      List<String> command,
      Path data,
      TestPorts ports,
      Map<String, String> variables,
      String... flags) {
    super(data, ports, variables, flags);
    this.command = command;
  }

  /** Starts a server without authentication, and waits until it is ready. */
  public static ChildProcessServer start(Path data, String... flags) {
    ChildProcessServer server = new ChildProcessServer(data, TestPorts.free(), Map.of(), flags);
    server.restart();
    return server;
  }

  /** The latest process. */
  public ChildProcess child() {
    return requireNonNull(child, "the server was never launched");
  }

  /** Kills the process with SIGKILL. */
  public void kill() {
    if (child != null) {
      child.close();
    }
  }

  @Override
  void startServer(List<String> arguments, Map<String, String> environment) {
    List<String> whole =
        Stream.of(command, List.of("serve"), arguments).flatMap(List::stream).toList();
    child =
        ChildProcess.start(
            whole, environment, data().resolveSibling(data().getFileName() + ".log"));
  }

  @Override
  Optional<String> exitReason() {
    return child().isAlive() ? Optional.empty() : Optional.of(child().output());
  }

  @Override
  public void stop() {
    if (child != null) {
      child.terminate();
    }
  }

  @Override
  public void close() {
    kill();
  }
}
