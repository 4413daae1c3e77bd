package io.onefold.systemtest.serve;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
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
  private final List<InProcessServer> servers = new ArrayList<>();

  @AfterEach
  void stop() {
    servers.forEach(InProcessServer::close);
  }

  @Test
  void aProcessWhoseOracleHasNoVoteIsNotReadyThoughTheCatalogAnswers() throws IOException {
    List<TestPorts> ports = List.of(TestPorts.free(), TestPorts.free(), TestPorts.free());
    String join = ports.stream().map(TestPorts::address).collect(joining(","));
    for (TestPorts own : ports) {
      Path data = folder.resolve("oracle-" + servers.size());
      servers.add(new InProcessServer(data, own, Map.of(), "--roles", "oracle", "--join", join));
    }
    servers.forEach(InProcessServer::launch);
    servers.forEach(InProcessServer::awaitReady);

    // An oracle of another group is left out, while its process is served by the other two.
    InProcessServer third = servers.get(2);
    third.stop();
    Path catalog = third.data().resolve("catalog");
    Files.writeString(catalog.resolve("GROUP"), "0000000000000001 member\n");
    DurableFiles.delete(catalog.resolve("log"));
    Path log = catalog.resolve("log/00000000-0000-0000-0000-000000000001/current");
    DurableFiles.create(log);
    Files.writeString(log.resolve("raft-meta"), "term=1\nvotedFor=\n");
    third.launch();
    await()
        .atMost(Duration.ofMinutes(2))
        .untilAsserted(
            () ->
                assertThat(third.server().notReadyReasons())
                    .singleElement()
                    .asString()
                    .startsWith("this process's oracle is not ready: it has no vote yet"));
    assertThat(third.admin().http().get("/ready").status()).isEqualTo(503);
  }
}
