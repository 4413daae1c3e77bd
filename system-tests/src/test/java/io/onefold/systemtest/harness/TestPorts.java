package io.onefold.systemtest.harness;

import io.onefold.cli.load.LoopbackPortCheck;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The five ports of one process, on loopback.
 *
 * @param cluster the first of three
 */
public record TestPorts(int s3, int admin, int cluster) {
  /** Below the range from which the kernel picks ports for outgoing connections. */
  private static final int FIRST = 20_000;

  private static final int BLOCK = 6;
  private static final int BLOCKS = 2_000;

  /**
   * A block's first port stays bound until this JVM ends, which reserves the block for one test.
   */
  private static final Queue<ServerSocket> RESERVATIONS = new ConcurrentLinkedQueue<>();

  /** Returns free ports, which stay reserved for the caller even while its server is stopped. */
  public static TestPorts free() {
    for (int tries = 0; tries < BLOCKS; tries++) {
      int first = FIRST + BLOCK * ThreadLocalRandom.current().nextInt(BLOCKS);
      Optional<ServerSocket> reservation = bind(first);
      reservation.ifPresent(RESERVATIONS::add);
      if (reservation.isPresent()
          && IntStream.range(first + 1, first + BLOCK).allMatch(LoopbackPortCheck::isFree)) {
        return new TestPorts(first + 1, first + 2, first + 3);
      }
    }
    throw new IllegalStateException("no ports are free");
  }

  /** This process, as {@code --join} names it. */
  public String address() {
    return "127.0.0.1:" + cluster;
  }

  /** These ports, as a server's variables. */
  public Map<String, String> variables() {
    return Map.of(
        "ONEFOLD_PORT",
        "" + s3,
        "ONEFOLD_ADMIN_PORT",
        "" + admin,
        "ONEFOLD_CLUSTER_PORT",
        "" + cluster);
  }

  /**
   * The flags of a server on these ports. Scheduled runs are off, unless {@code more} enables them.
   */
  List<String> flags(Path data, List<String> more) {
    return Stream.concat(
            Stream.of(
                "--data",
                data.toString(),
                "--port",
                "" + s3,
                "--admin-port",
                "" + admin,
                "--cluster-port",
                "" + cluster,
                "--dedup-every",
                "off"),
            more.stream())
        .toList();
  }

  private static Optional<ServerSocket> bind(int port) {
    try {
      return Optional.of(new ServerSocket(port, 1, InetAddress.getLoopbackAddress()));
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
