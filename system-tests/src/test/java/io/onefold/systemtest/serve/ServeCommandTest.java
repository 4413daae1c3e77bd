package io.onefold.systemtest.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code onefold serve}, as a process. */
class ServeCommandTest {
  @TempDir Path folder;

  @Test
  void itPrintsABannerLocksItsFolderAndStopsOnASignal() {
    try (ChildProcessServer server = ChildProcessServer.start(folder.resolve("data"))) {
      await()
          .until(
              () ->
                  server
                      .child()
                      .output()
                      .contains("curl -X PUT http://127.0.0.1:" + server.ports().s3() + "/photos"));
      assertThat(refusal(server.data(), TestPorts.free()))
          .contains(server.data().toString(), "another process");

      server.stop();

      assertThat(server.child().output())
          .contains("http://127.0.0.1:" + server.ports().admin())
          .endsWith("Stopped.\n");
    }
  }

  @Test
  void aTakenPortGetsOneLine() throws IOException {
    TestPorts ports = TestPorts.free();
    for (int port : List.of(ports.s3(), ports.cluster())) {
      try (ServerSocket taken = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        assertThat(refusal(folder.resolve("data"), ports)).contains(":" + taken.getLocalPort());
      }
    }
  }

  @Test
  void aFolderThatCannotBeMadeGetsOneLine() throws IOException {
    Path file = Files.createFile(folder.resolve("file"));

    assertThat(refusal(file.resolve("data"), TestPorts.free())).contains(file.toString());
  }

  /** The one line with which a server refuses to start. */
  private String refusal(Path data, TestPorts ports) {
    CommandResult outcome =
        ChildProcess.run(
            folder,
            ports.variables(),
            Stream.concat(
                    ChildProcess.onefold().stream(), Stream.of("serve", "--data", data.toString()))
                .toArray(String[]::new));
    return new CommandResult(outcome.status(), "", outcome.out()).errorLine();
  }
}
