package io.onefold.cli.load;

import io.onefold.cli.serve.ServeFlags;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.DedupRun;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.admin.WorkState;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.loadgen.s3.MinimalS3Client;
import io.onefold.loadgen.s3.TargetBucket;
import io.onefold.server.Secret;
import io.onefold.server.Server;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A real cluster in this process, on free loopback ports and in a temporary folder. Closing it
 * stops the server and deletes the folder; so does a shutdown hook, which may run concurrently. A
 * failed start or run throws a {@link Refusal}.
 */
final class TemporaryCluster implements AutoCloseable {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);
  private static final Duration START_TIMEOUT = Duration.ofMinutes(5);

  /** Below the range from which the kernel picks ports for outgoing connections. */
  private static final int FIRST_PORT = 10_000;

  private static final int LAST_PORT = 19_000;
  private static final int PORT_COUNT = 5;
  private static final int MAX_PORT_ATTEMPTS = 100;

  private final Path folder;
  private final int port = freePorts();
  private final TargetBucket.Keys keys =
      new TargetBucket.Keys(secret(), secret(), Optional.empty());
  private final Thread shutdownHook = new Thread(this::remove, "stop");
  private @Nullable Server server;

  TemporaryCluster() throws IOException {
    folder = Files.createTempDirectory("onefold-demo-");
    Runtime.getRuntime().addShutdownHook(shutdownHook);
  }

  Path folder() {
    return folder;
  }

  /**
   * Returns a bucket of this cluster. The keys are random and known only to this process, so that
   * other users of the machine cannot read the data.
   */
  TargetBucket target(String bucket) {
    return new TargetBucket(
        URI.create("http://127.0.0.1:" + port),
        bucket,
        MinimalS3Client.DEFAULT_REGION,
        Optional.of(keys));
  }

  /** Returns once the cluster is ready. */
  AdminOperations start(int nodes) {
    Server started = launch(nodes);
    long start = System.nanoTime();
    for (List<String> notReadyReasons = started.notReadyReasons();
        !notReadyReasons.isEmpty();
        notReadyReasons = started.notReadyReasons()) {
      if (started.failure().isDone()) {
        throw Refusal.join(started.failure());
      } else if (System.nanoTime() - start > START_TIMEOUT.toNanos()) {
        throw new Refusal(
            RefusalReason.UNAVAILABLE,
            "the cluster does not start: " + String.join("; ", notReadyReasons));
      }
      Threads.pause(POLL_INTERVAL);
    }
    return started.operations();
  }

  /** Starts a run with one hint, and waits until it ends. */
  static RunTotals run(AdminOperations cluster, DedupHintKind hint, Consumer<RunTotals> progress) {
    DedupRun run = cluster.startRun(new DedupRunRequest(List.of(hint), false));
    while (!run.state().isOver()) {
      Threads.pause(POLL_INTERVAL);
      run = cluster.daemon().runs().get(0);
      progress.accept(run.total());
    }
    if (run.state() != WorkState.DONE) {
      throw new Refusal(
          RefusalReason.INTERNAL, "the run failed: " + run.error().orElse("it was cancelled"));
    }
    return run.total();
  }

  @Override
  public void close() {
    remove();
    try {
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    } catch (IllegalStateException stopping) {
      // The JVM is already shutting down. The hook has nothing left to remove.
    }
  }

  private synchronized Server launch(int nodes) {
    List<String> flags =
        List.of(
            "--data=" + folder,
            "--nodes=" + nodes,
            "--port=" + port,
            "--admin-port=" + (port + 1),
            "--cluster-port=" + (port + 2),
            "--dedup-every=off",
            "--scrub-every=off");
    Map<String, String> secrets =
        Map.of(
            Secret.ACCESS_KEY,
            keys.access(),
            Secret.SECRET_KEY,
            keys.secret(),
            Secret.ADMIN_TOKEN,
            secret());
    server = Server.start(ServeFlags.parse(flags, secrets));
    return server;
  }

  private synchronized void remove() {
    if (server != null) {
      server.close();
      server = null;
    }
    DurableFiles.delete(folder);
  }

  private static String secret() {
    return UUID.randomUUID().toString().replace("-", "");
  }

  /** Returns the first of {@link #PORT_COUNT} consecutive free ports. */
  private static int freePorts() {
    return ThreadLocalRandom.current()
        .ints(MAX_PORT_ATTEMPTS, FIRST_PORT, LAST_PORT)
        .filter(
            first -> IntStream.range(first, first + PORT_COUNT).allMatch(LoopbackPortCheck::isFree))
        .findFirst()
        .orElseThrow(() -> new Refusal(RefusalReason.UNAVAILABLE, "no ports on loopback are free"));
  }
}
