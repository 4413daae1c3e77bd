package io.onefold.systemtest.deploy;

import static java.util.Comparator.comparingInt;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.disk.DurableFiles;
import io.onefold.server.BuildInfo;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The tar.gz, as a user unpacks it. */
class PackageIT {
  @TempDir Path folder;

  /** The JDK that runs the tests, and the newest of those installed beside it. */
  static Stream<Path> jdks() {
    Path own = Path.of(System.getProperty("java.home"));
    Path newest =
        Stream.concat(Stream.of(own), DurableFiles.list(own.getParent()).stream())
            .max(comparingInt(PackageIT::releaseOf))
            .orElseThrow();
    return Stream.of(own, newest).distinct();
  }

  private static int releaseOf(Path jdk) {
    try {
      Matcher version =
          Pattern.compile("JAVA_VERSION=\"(\\d+)")
              .matcher(Files.readString(jdk.resolve("release")));
      return version.find() ? Integer.parseInt(version.group(1)) : 0;
    } catch (IOException e) {
      return 0;
    }
  }

  @ParameterizedTest
  @MethodSource("jdks")
  void unpackedAnywhereItServesStoresAndDeduplicatesWithoutAWarning(Path jdk) throws IOException {
    String name = "onefold-" + BuildInfo.version();
    Path home = Files.createDirectory(folder.resolve("some where"));
    ChildProcess.run(
            folder,
            Map.of(),
            "tar",
            "-xzf",
            Path.of("../cli/target", name + ".tar.gz").toAbsolutePath().toString(),
            "-C",
            home.toString())
        .ok();
    String onefold =
        Files.createSymbolicLink(
                folder.resolve("onefold"), folder.relativize(home.resolve(name + "/bin/onefold")))
            .toString();
    Map<String, String> variables = Map.of("JAVA_HOME", jdk.toString());
    assertThat(home.resolve(name + "/deploy/systemd/onefold.service")).isRegularFile();
    byte[] content = new byte[100_000];
    new Random(1).nextBytes(content);

    try (ChildProcessServer server =
        new ChildProcessServer(
            List.of(onefold), folder.resolve("data"), TestPorts.free(), variables)) {
      server.restart();
      server.s3().makeBucket("photos");
      IntStream.range(0, 16).forEach(copy -> server.s3().put("photos", "cat-" + copy, content));
      String run =
          ChildProcess.run(
                  folder,
                  variables,
                  onefold,
                  "dedup",
                  "run",
                  "--admin-port",
                  "" + server.ports().admin())
              .ok();

      assertThat(run).startsWith("HINT").contains("Run 1 done");
      assertThat(server.admin().stats().storedBytes()).isEqualTo(content.length);
      assertThat(server.s3().get("photos", "cat-7")).isEqualTo(content);
      assertThat(
              ProcessHandle.of(server.child().pid())
                  .flatMap(process -> process.info().command())
                  .map(Path::of))
          .contains(jdk.resolve("bin/java").toRealPath());
      server.stop();
      assertThat(server.child().output())
          .contains("Ready.", "Stopped.")
          .doesNotContain("WARN", "ERROR", "Exception");
    }
  }
}
