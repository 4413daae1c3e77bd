package io.onefold.systemtest.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.Main;
import io.onefold.core.rpc.Refusal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;

/** A process that a test started. Closing it kills it, and so does the end of the test's JVM. */
public final class ChildProcess implements AutoCloseable {
  private final Process process;
  private final Path log;

  private ChildProcess(Process process, Path log) {
    this.process = process;
    this.log = log;
  }

  /**
   * The {@code onefold} command from this build's classes, in a JVM that is set to start quickly.
   */
  public static List<String> onefold() {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "@" + Path.of("../cli/src/main/package/lib/jvm.options").toAbsolutePath(),
        "-Xmx512m",
        "-XX:TieredStopAtLevel=1",
        "-XX:+UseSerialGC",
        "-cp",
        System.getProperty("java.class.path"),
        Main.class.getName());
  }

  /**
   * Starts a command in the folder of {@code log}, which receives its stdout and stderr. The
   * process inherits none of Onefold's environment variables.
   */
  public static ChildProcess start(List<String> command, Map<String, String> variables, Path log) {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(log.getParent().toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("ONEFOLD_") || name.matches("JAVA_(TOOL_OPTIONS|OPTS)"));
    builder.environment().putAll(variables);
    try {
      Process process = builder.start();
      process.getOutputStream().close();
      Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
      return new ChildProcess(process, log);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs a command to its end, in a folder. */
  public static CommandResult run(Path folder, Map<String, String> variables, String... command) {
    try (ChildProcess child =
        start(List.of(command), variables, folder.resolve(UUID.randomUUID() + ".log"))) {
      return new CommandResult(child.awaitExit(), child.output(), "");
    }
  }

  public long pid() {
    return process.pid();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Returns the process's output so far. */
  public String output() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits until a probe succeeds, and fails as soon as the process has ended. */
  public void awaitReady(HttpTestClient admin, String probe) {
    await()
        .atMost(TestServer.TIMEOUT)
        .pollInterval(Duration.ofMillis(250))
        .ignoreException(UncheckedIOException.class)
        .failFast(() -> assertThat(isAlive()).as(this::output).isTrue())
        .untilAsserted(() -> admin.get(probe).ok());
  }

  /** Sends SIGTERM, and returns the exit status. */
  public int terminate() {
    process.destroy();
    return awaitExit();
  }

  public int awaitExit() {
    try {
      if (!process.waitFor(TestServer.TIMEOUT.toSeconds(), TimeUnit.SECONDS)) {
        throw new AssertionError("the process does not end; it printed:\n" + output());
      }
      return process.exitValue();
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  @Override
  public void close() {
    process.destroyForcibly();
    awaitExit();
  }
}
