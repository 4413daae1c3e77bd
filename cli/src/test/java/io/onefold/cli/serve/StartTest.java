package io.onefold.cli.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.cli.harness.LocalServer;
import io.onefold.cli.harness.Ports;
import io.onefold.core.call.Refusal;
import io.onefold.disk.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What keeps a process from starting, each with one clear line. */
class StartTest {
  @TempDir Path folder;

  private LocalServer server(String name, Ports ports, String... flags) {
    return new LocalServer(folder.resolve(name), ports, Map.of(), flags);
  }

  @Test
  void aFolderOrPortInUseIsRefusedAndAFolderKeepsItsNodesAndReplicas() {
    try (LocalServer first = LocalServer.start(folder.resolve("data"), "--nodes", "3")) {
      assertThatThrownBy(server("data", Ports.free())::launch)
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
  void disksMayBeMountedBeforeTheFirstStart() throws IOException {
    for (String disk : List.of("catalog", "nodes/000", "nodes/001")) {
      Files.createDirectories(folder.resolve(disk).resolve("lost+found"));
    }
    try (LocalServer server = LocalServer.start(folder, "--nodes", "2")) {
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
    assertThatThrownBy(server("home", Ports.free())::launch).hasMessageContaining("not Onefold's");
    assertThat(Folders.list(folder.resolve("home"))).containsExactly(notes);
    assertThatThrownBy(server("home/notes.txt/data", Ports.free())::launch)
        .hasMessageContaining("cannot write to");
  }
}
