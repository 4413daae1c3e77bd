package io.onefold.cli.load;

import io.onefold.cli.serve.ServeFlags;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.admin.DedupHint;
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
import java.net.InetAddress;
import java.net.ServerSocket;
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
 * A real cluster in this process, on free ports and in a temporary folder, both soon given back.
 */
final class TemporaryCluster implements AutoCloseable {
  private static final Duration LOOK_EVERY = Duration.ofMillis(50);
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  /** Below the range from which the kernel picks ports for outgoing connections. */
  private static final int FIRST_PORT = 10_000;

  private static final int LAST_PORT = 19_000;
  private static final int PORTS = 5;
  private static final int TRIES = 100;

  private final Path folder;
  private final int port = freePorts();
  private final TargetBucket.Keys keys =
      new TargetBucket.Keys(secret(), secret(), Optional.empty());
  private final Thread onSignal = new Thread(this::remove, "stop");
  private @Nullable Server server;

  TemporaryCluster() throws IOException {
    folder = Files.createTempDirectory("onefold-demo-");
    Runtime.getRuntime().addShutdownHook(onSignal);
  }

  Path folder() {
    return folder;
  }

  /** Its keys are known only here, so that other users of the machine cannot read the data. */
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
    for (List<String> obstacles = started.obstacles();
        !obstacles.isEmpty();
        obstacles = started.obstacles()) {
      if (started.failure().isDone()) {
        throw Refusal.join(started.failure());
      } else if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new Refusal(
            RefusalReason.UNAVAILABLE,
            "the cluster does not start: " + String.join("; ", obstacles));
      }
      Threads.pause(LOOK_EVERY);
    }
    return started.operations();
  }

  /** Makes a run with one hint, and waits for its end. */
  static RunTotals run(AdminOperations cluster, DedupHint hint, Consumer<RunTotals> progress) {
    DedupRun run = cluster.startRun(new DedupRunRequest(List.of(hint), false));
    while (!run.state().isOver()) {
      Threads.pause(LOOK_EVERY);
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
      Runtime.getRuntime().removeShutdownHook(onSignal);
    } catch (IllegalStateException stopping) {
      // A signal has come, and the hook finds nothing left to do.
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

  /** The first of several in a row. */
  private static int freePorts() {
    return ThreadLocalRandom.current()
        .ints(TRIES, FIRST_PORT, LAST_PORT)
        .filter(first -> IntStream.range(first, first + PORTS).allMatch(TemporaryCluster::isFree))
        .findFirst()
        .orElseThrow(() -> new Refusal(RefusalReason.UNAVAILABLE, "no ports on loopback are free"));
  }

  private static boolean isFree(int port) {
    try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (IOException taken) {
      return false;
    }
  }
}
