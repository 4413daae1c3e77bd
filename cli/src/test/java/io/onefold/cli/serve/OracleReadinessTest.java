package io.onefold.cli.serve;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.cli.harness.LocalServer;
import io.onefold.cli.harness.Ports;
import io.onefold.disk.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OracleReadinessTest {
  @TempDir Path folder;
  private final List<LocalServer> servers = new ArrayList<>();

  @AfterEach
  void stop() {
    servers.forEach(LocalServer::close);
  }

  @Test
  void aProcessWhoseOracleHasNoVoteIsNotReadyThoughTheCatalogAnswers() throws IOException {
    List<Ports> ports = List.of(Ports.free(), Ports.free(), Ports.free());
    String join = ports.stream().map(Ports::address).collect(joining(","));
    for (Ports own : ports) {
      Path data = folder.resolve("oracle-" + servers.size());
      servers.add(new LocalServer(data, own, Map.of(), "--roles", "oracle", "--join", join));
    }
    servers.forEach(LocalServer::launch);
    servers.forEach(LocalServer::awaitReady);

    // An oracle of another group is left out, while its process is served by the other two.
    LocalServer third = servers.get(2);
    third.stop();
    Path catalog = third.data().resolve("catalog");
    Files.writeString(catalog.resolve("GROUP"), "0000000000000001 member\n");
    Folders.delete(catalog.resolve("log"));
    Path log = catalog.resolve("log/00000000-0000-0000-0000-000000000001/current");
    Folders.create(log);
    Files.writeString(log.resolve("raft-meta"), "term=1\nvotedFor=\n");
    third.launch();
    await()
        .atMost(Duration.ofMinutes(2))
        .untilAsserted(
            () ->
                assertThat(third.server().obstacles())
                    .singleElement()
                    .asString()
                    .startsWith("this process's oracle is not ready: it has no vote yet"));
    assertThat(third.admin().http().get("/ready").status()).isEqualTo(503);
  }
}
