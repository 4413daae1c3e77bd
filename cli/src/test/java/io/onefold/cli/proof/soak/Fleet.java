package io.onefold.cli.proof.soak;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.harness.AdminPort;
import io.onefold.cli.harness.Child;
import io.onefold.cli.harness.Http;
import io.onefold.cli.harness.Ports;
import io.onefold.cli.input.Secret;
import io.onefold.cli.proof.check.CatalogLine;
import io.onefold.cluster.tls.Certificates;
import io.onefold.cluster.tls.Tls;
import io.onefold.core.call.Address;
import io.onefold.disk.Folders;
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
final class Fleet implements AutoCloseable {
  static final int SIZE = 4;
  static final String ACCESS_KEY = "soak";
  static final String SECRET_KEY = "the-secret-of-the-soak";
  private static final String TOKEN = "the-token-of-the-soak";
  private static final int ORACLES = 3;
  private static final Duration TO_RECOVER = Duration.ofMinutes(5);

  private final Path folder;
  private final Optional<Namespaces> network;
  private final List<Ports> ports = Stream.generate(Ports::free).limit(SIZE).toList();
  private final List<AdminPort> admins = new ArrayList<>();
  private final Map<Integer, Child> running = new ConcurrentHashMap<>();
  private int launches;

  /** Without namespaces, all are on loopback. */
  Fleet(Path folder, Optional<Namespaces> network) {
    this.folder = folder;
    this.network = network;
    Folders.create(folder.resolve("logs"));
    new Certificates(Clock.systemUTC(), new SecureRandom()).create(folder.resolve("tls"));
    for (int process = 0; process < SIZE; process++) {
      admins.add(
          new AdminPort(
              new Http(
                  host(process),
                  ports.get(process).admin(),
                  Map.of("Authorization", "Bearer " + TOKEN))));
    }
  }

  /** Starts the processes that do not run. */
  void launch() {
    for (int process = 0; process < SIZE; process++) {
      running.computeIfAbsent(process, this::launch);
    }
  }

  /** Fails if a process has ended by itself, or if the cluster is stuck. */
  void awaitReady() {
    await()
        .atMost(TO_RECOVER)
        .pollInterval(Duration.ofMillis(500))
        .failFast(
            () ->
                running
                    .values()
                    .forEach(child -> assertThat(child.isAlive()).as(child::output).isTrue()))
        .untilAsserted(
            () ->
                assertThat(admins.stream().flatMap(admin -> admin.obstacle().stream())).isEmpty());
  }

  void kill(int process) {
    try (Child child = running.remove(process)) {
      assertThat(child.isAlive()).as(child::output).isTrue();
    }
  }

  void signal(int process, String signal) {
    Shell.run("sh", "-c", "kill -" + signal + " " + running.get(process).pid());
  }

  Optional<Namespaces> network() {
    return network;
  }

  Path data(int process) {
    return folder.resolve("data-" + process);
  }

  URI s3(int process) {
    return URI.create("http://" + host(process) + ":" + ports.get(process).s3());
  }

  AdminPort admin(int process) {
    return admins.get(process);
  }

  CatalogLine catalog() {
    return new CatalogLine(oracles(), Optional.of(Tls.load(folder.resolve("tls"))));
  }

  private Child launch(int process) {
    List<String> command =
        new ArrayList<>(network.map(namespaces -> namespaces.enter(process)).orElse(List.of()));
    command.addAll(Child.onefold());
    command.addAll(
        List.of(
            "serve",
            "--data",
            data(process).toString(),
            "--bind",
            host(process),
            "--join",
            oracles().stream().map(Address::toString).collect(joining(",")),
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
    return Child.start(
        command,
        variables,
        folder.resolve("logs").resolve("%d-%04d.log".formatted(process, ++launches)));
  }

  private List<Address> oracles() {
    return IntStream.range(0, ORACLES)
        .mapToObj(process -> new Address(host(process), ports.get(process).cluster()))
        .toList();
  }

  private String host(int process) {
    return network.isPresent() ? Namespaces.host(process) : "127.0.0.1";
  }

  /** Kills them all. They can be launched again. */
  @Override
  public void close() {
    running.values().forEach(Child::close);
    running.clear();
  }
}
