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
  static final Duration PATIENCE = Duration.ofMinutes(2);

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
   * Starts the server, and does not wait for it. These flags, for this start only, win over its
   * own.
   */
  public final void launch(String... more) {
    begin(ports.flags(data, Stream.concat(flags.stream(), Stream.of(more)).toList()), variables);
  }

  /** Fails at once if the server gives up. If it does not get ready, it is stopped. */
  public final void awaitReady() {
    try {
      await()
          .atMost(PATIENCE)
          .pollDelay(Duration.ZERO)
          .pollInterval(Duration.ofMillis(100))
          .failFast(() -> assertThat(death()).isEmpty())
          .untilAsserted(() -> assertThat(admin.obstacle()).isEmpty());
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

  abstract void begin(List<String> arguments, Map<String, String> environment);

  /** How the server ended, if it has. */
  abstract Optional<String> death();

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
