package io.onefold.systemtest.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.Refusal;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each reason why a process cannot start is reported in one clear line. */
class StartTest {
  @TempDir Path folder;

  private InProcessServer server(String name, TestPorts ports, String... flags) {
    return new InProcessServer(folder.resolve(name), ports, Map.of(), flags);
  }

  @Test
  void aFolderOrPortInUseIsRefusedAndAFolderKeepsItsNodesAndReplicas() {
    try (InProcessServer first = InProcessServer.start(folder.resolve("data"), "--nodes", "3")) {
      assertThatThrownBy(server("data", TestPorts.free())::launch)
          .hasMessageContaining("another process uses");
      assertThatThrownBy(server("other", first.ports())::launch)
          .hasMessageContaining("cannot listen on 127.0.0.1:");
      first.restart("--nodes", "1");
      assertThat(first.admin().stats().nodes()).hasSize(3);
      first.stop();
      first.launch("--replicas", "2");
      assertThat(Refusal.join(first.server().failure())).hasMessageContaining("keeps 1 replicas");
    }
  }

  @Test
  void listedBucketsExistOnceItIsReadyAndKeepTheirObjects() {
    try (InProcessServer server =
        InProcessServer.start(folder, "--nodes", "1", "--buckets", "photos")) {
      server.s3().put("photos", "cat", new byte[] {1});
      server.restart("--buckets", "photos,logs");
      server.s3().put("logs", "today", new byte[] {2});
      assertThat(server.s3().get("photos", "cat")).containsExactly(1);
    }
  }

  @Test
  void disksMayBeMountedBeforeTheFirstStart() throws IOException {
    for (String disk : List.of("catalog", "nodes/000", "nodes/001")) {
      Files.createDirectories(folder.resolve(disk).resolve("lost+found"));
    }
    try (InProcessServer server = InProcessServer.start(folder, "--nodes", "2")) {
      server.s3().makeBucket("photos");
      server.s3().put("photos", "cat", new byte[] {1});
      server.restart();
      assertThat(server.s3().get("photos", "cat")).containsExactly(1);
      assertThat(server.admin().stats().nodes()).hasSize(2);
    }
  }

  @Test
  void aFolderThatIsNotOursIsLeftUntouched() throws IOException {
    Path notes =
        Files.writeString(
            Files.createDirectory(folder.resolve("home")).resolve("notes.txt"), "mine");
    assertThatThrownBy(server("home", TestPorts.free())::launch)
        .hasMessageContaining("not Onefold's");
    assertThat(DurableFiles.list(folder.resolve("home"))).containsExactly(notes);
    assertThatThrownBy(server("home/notes.txt/data", TestPorts.free())::launch)
        .hasMessageContaining("cannot write to");
  }
}
