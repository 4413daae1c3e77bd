package io.onefold.systemtest.soak;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cluster.tls.CertificateAuthority;
import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.disk.DurableFiles;
import io.onefold.server.Secret;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.harness.AdminTestClient;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.TestPorts;
import java.net.URI;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Four processes with two nodes each and three replicas. The first three are the oracles. */
final class SoakCluster implements AutoCloseable {
  static final int SIZE = 4;
  static final String ACCESS_KEY = "soak";
  static final String SECRET_KEY = "the-secret-of-the-soak";
  private static final String TOKEN = "the-token-of-the-soak";
  private static final int ORACLES = 3;
  private static final Duration RECOVERY_TIMEOUT = Duration.ofMinutes(5);

  private final Path folder;
  private final Optional<NetworkNamespaces> network;
  private final List<TestPorts> ports = Stream.generate(TestPorts::free).limit(SIZE).toList();
  private final List<AdminTestClient> admins = new ArrayList<>();
  private final Map<Integer, ChildProcess> running = new ConcurrentHashMap<>();
  private int launches;

  /** Without namespaces, all processes listen on loopback. */
  SoakCluster(Path folder, Optional<NetworkNamespaces> network) {
    this.folder = folder;
    this.network = network;
    DurableFiles.create(folder.resolve("logs"));
    new CertificateAuthority(Clock.systemUTC(), new SecureRandom()).create(folder.resolve("tls"));
    for (int process = 0; process < SIZE; process++) {
      admins.add(
          new AdminTestClient(
              new HttpTestClient(
                  host(process),
                  ports.get(process).admin(),
                  Map.of("Authorization", "Bearer " + TOKEN))));
    }
  }

  /** Starts the processes that are not running. */
  void launch() {
    for (int process = 0; process < SIZE; process++) {
      running.computeIfAbsent(process, this::launch);
    }
  }

  /** Fails if a process has ended by itself, or if the cluster is stuck. */
  void awaitReady() {
    await()
        .atMost(RECOVERY_TIMEOUT)
        .pollInterval(Duration.ofMillis(500))
        .failFast(
            () ->
                running
                    .values()
                    .forEach(child -> assertThat(child.isAlive()).as(child::output).isTrue()))
        .untilAsserted(
            () ->
                assertThat(admins.stream().flatMap(admin -> admin.notReadyReason().stream()))
                    .isEmpty());
  }

  void kill(int process) {
    try (ChildProcess child = running.remove(process)) {
      assertThat(child.isAlive()).as(child::output).isTrue();
    }
  }

  void signal(int process, String signal) {
    Shell.run("sh", "-c", "kill -" + signal + " " + running.get(process).pid());
  }

  Optional<NetworkNamespaces> network() {
    return network;
  }

  Path data(int process) {
    return folder.resolve("data-" + process);
  }

  URI s3(int process) {
    return URI.create("http://" + host(process) + ":" + ports.get(process).s3());
  }

  AdminTestClient admin(int process) {
    return admins.get(process);
  }

  CatalogTestClient catalog() {
    return new CatalogTestClient(oracles(), Optional.of(ClusterTls.load(folder.resolve("tls"))));
  }

  private ChildProcess launch(int process) {
    List<String> command =
        new ArrayList<>(network.map(namespaces -> namespaces.enter(process)).orElse(List.of()));
    command.addAll(ChildProcess.onefold());
    command.addAll(
        List.of(
            "serve",
            "--data",
            data(process).toString(),
            "--bind",
            host(process),
            "--join",
            oracles().stream().map(ProcessAddress::toString).collect(joining(",")),
            "--roles",
            process < ORACLES ? "gateway,oracle,coordinator,node" : "gateway,coordinator,node",
            "--tls-dir",
            folder.resolve("tls").toString(),
            "--nodes=2",
            "--node-capacity=1GiB",
            "--dedup-every=off",
            "--grace=3s",
            "--repair-after=15s"));
    Map<String, String> variables = new HashMap<>(ports.get(process).variables());
    variables.putAll(
        Map.of(
            Secret.ACCESS_KEY,
            ACCESS_KEY,
            Secret.SECRET_KEY,
            SECRET_KEY,
            Secret.ADMIN_TOKEN,
            TOKEN));
    return ChildProcess.start(
        command,
        variables,
        folder.resolve("logs").resolve("%d-%04d.log".formatted(process, ++launches)));
  }

  private List<ProcessAddress> oracles() {
    return IntStream.range(0, ORACLES)
        .mapToObj(process -> new ProcessAddress(host(process), ports.get(process).cluster()))
        .toList();
  }

  private String host(int process) {
    return network.isPresent() ? NetworkNamespaces.host(process) : "127.0.0.1";
  }

  /** Kills all processes. They can be launched again. */
  @Override
  public void close() {
    running.values().forEach(ChildProcess::close);
    running.clear();
  }
}
