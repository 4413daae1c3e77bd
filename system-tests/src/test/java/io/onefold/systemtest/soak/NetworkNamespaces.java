package io.onefold.systemtest.soak;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Gives each process a network namespace, and bridges them in one more, where the clients run. The
 * machine's own network is not touched.
 */
record NetworkNamespaces(String name) implements AutoCloseable {
  /** Creates the namespaces. Needs root, iproute2 and nftables. */
  void create() {
    Shell.run("ip", "netns", "add", name);
    ip(name, "link set lo up");
    ip(name, "link add name hub type bridge");
    ip(name, "address add 10.0.0.254/24 dev hub");
    ip(name, "link set dev hub up");
    for (int process = 0; process < SoakCluster.SIZE; process++) {
      Shell.run("ip", "netns", "add", of(process));
      ip(name, "link add name port" + process + " type veth peer name eth0 netns " + of(process));
      ip(name, "link set dev port" + process + " master hub up");
      ip(of(process), "address add " + host(process) + "/24 dev eth0");
      ip(of(process), "link set dev eth0 up");
      ip(of(process), "link set lo up");
      nft(
          process,
          "add table ip cut; add chain ip cut arriving { type filter hook input priority 0; }");
    }
  }

  static String host(int process) {
    return "10.0.0." + (process + 1);
  }

  /** Returns the command prefix that runs a program in the clients' namespace. */
  List<String> enter() {
    return List.of("ip", "netns", "exec", name);
  }

  List<String> enter(int process) {
    return List.of("ip", "netns", "exec", of(process));
  }

  /** Drops the packets in one direction. Clients still reach both processes. */
  void cut(int from, int to) {
    nft(to, "add rule ip cut arriving ip saddr " + host(from) + " drop");
  }

  void reconnectAll() {
    IntStream.range(0, SoakCluster.SIZE)
        .forEach(process -> nft(process, "flush chain ip cut arriving"));
  }

  @Override
  public synchronized void close() {
    Stream.concat(IntStream.range(0, SoakCluster.SIZE).mapToObj(this::of), Stream.of(name))
        .filter(namespace -> Files.exists(Path.of("/var/run/netns", namespace)))
        .forEach(namespace -> Shell.run("ip", "netns", "delete", namespace));
  }

  private String of(int process) {
    return name + "-" + process;
  }

  private void nft(int process, String commands) {
    Shell.run("ip", "netns", "exec", of(process), "nft", commands);
  }

  private static void ip(String namespace, String arguments) {
    Shell.run(("ip -n " + namespace + " " + arguments).split(" ", -1));
  }
}
