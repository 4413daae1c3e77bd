package io.onefold.systemtest.harness;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.server.Secret;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** A process of a cluster, which a test can stop and start again on the same folder and ports. */
public abstract class TestServer implements AutoCloseable {
  static final Duration TIMEOUT = Duration.ofMinutes(2);

  private final Path data;
  private final TestPorts ports;
  private final Map<String, String> variables;
  private final List<String> flags;
  private final AdminTestClient admin;
  private final UnsignedS3Client s3;

  TestServer(Path data, TestPorts ports, Map<String, String> variables, String... flags) {
    this.data = data;
    this.ports = ports;
    this.variables = variables;
    this.flags = List.of(flags);
    String token = variables.get(Secret.ADMIN_TOKEN);
    admin =
        new AdminTestClient(
            new HttpTestClient(
                ports.admin(),
                token == null ? Map.of() : Map.of("Authorization", "Bearer " + token)));
    s3 = new UnsignedS3Client(new HttpTestClient(ports.s3(), Map.of()));
  }

  /**
   * Starts the server without waiting for it. These flags override its own, for this start only.
   */
  public final void launch(String... more) {
    startServer(
        ports.flags(data, Stream.concat(flags.stream(), Stream.of(more)).toList()), variables);
  }

  /** Waits until the server is ready. Fails at once if it exits, and stops it on a timeout. */
  public final void awaitReady() {
    try {
      await()
          .atMost(TIMEOUT)
          .pollDelay(Duration.ZERO)
          .pollInterval(Duration.ofMillis(100))
          .failFast(() -> assertThat(exitReason()).isEmpty())
          .untilAsserted(() -> assertThat(admin.notReadyReason()).isEmpty());
    } catch (RuntimeException | AssertionError e) {
      close();
      throw e;
    }
  }

  /** Stops the server gracefully if it runs, starts it, and waits until it is ready. */
  public final void restart(String... more) {
    stop();
    launch(more);
    awaitReady();
  }

  /** Stops the server gracefully, if it runs. */
  public abstract void stop();

  @Override
  public abstract void close();

  abstract void startServer(List<String> arguments, Map<String, String> environment);

  /** The server's failure message or output if it has exited; empty while it runs. */
  abstract Optional<String> exitReason();

  public final Path data() {
    return data;
  }

  public final TestPorts ports() {
    return ports;
  }

  public final AdminTestClient admin() {
    return admin;
  }

  public final UnsignedS3Client s3() {
    return s3;
  }

  /** Runs a command in this JVM, against this server's admin port. */
  public final CommandResult command(String... arguments) {
    Map<String, String> environment = new HashMap<>(variables);
    environment.put("ONEFOLD_ADMIN_PORT", Integer.toString(ports.admin()));
    return CommandResult.ofCommand(environment, arguments);
  }
}
