package io.onefold.systemtest.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ./onefold}, in a checkout whose Maven only counts its runs and packs a script. */
class LauncherTest {
  private static final String MAVEN =
      """
      #!/bin/sh
      echo run >>builds
      grep -q broken core/src/main/Source && echo "it does not compile" && exit 1
      mkdir -p cli/target/onefold-1/bin
      cd cli/target
      printf '#!/bin/sh\\necho "%s $$ $1"' "$(cat ../../core/src/main/Source)" >onefold-1/bin/onefold
      chmod +x onefold-1/bin/onefold
      tar -czf onefold-1.tar.gz onefold-1
      """;

  @TempDir Path folder;

  private Path checkout;
  private Path source;
  private Map<String, String> variables;

  @BeforeEach
  void checkOut() throws IOException {
    checkout = folder.resolve("a checkout");
    source =
        Files.writeString(
            Files.createDirectories(checkout.resolve("core/src/main")).resolve("Source"),
            "original");
    Files.createDirectory(checkout.resolve(".mvn"));
    Files.createFile(checkout.resolve("pom.xml"));
    Files.createFile(checkout.resolve("core/pom.xml"));
    Files.copy(
        Path.of("../onefold"), checkout.resolve("onefold"), StandardCopyOption.COPY_ATTRIBUTES);
    Files.setPosixFilePermissions(
        Files.writeString(folder.resolve("mvn"), MAVEN),
        PosixFilePermissions.fromString("rwx------"));
    variables = Map.of("PATH", folder + File.pathSeparator + System.getenv("PATH"));
  }

  @Test
  void manyThatStartAtOnceShareOneBuildAndEachBecomesTheProgram() {
    List<ChildProcess> started =
        IntStream.range(0, 6)
            .mapToObj(
                i ->
                    ChildProcess.start(
                        List.of(checkout + "/onefold", "two words"),
                        variables,
                        folder.resolve(i + ".log")))
            .toList();

    assertThat(started)
        .allSatisfy(
            child -> {
              assertThat(child.awaitExit()).isZero();
              assertThat(child.output()).endsWith("original " + child.pid() + " two words\n");
            });
    assertThat(checkout.resolve("builds")).hasContent("run");
  }

  @Test
  void aChangedSourceIsBuiltAgainAndABrokenOneIsNotPassedOver() throws IOException {
    assertThat(run().ok()).contains("building", "original");
    assertThat(run().ok()).doesNotContain("building");

    change("broken");
    assertThat(run())
        .matches(failed -> failed.status() != 0)
        .extracting(CommandResult::out)
        .asString()
        .contains("it does not compile", "the build failed")
        .doesNotContain("original ");

    change("second");
    assertThat(run().ok()).contains("building", "second");
  }

  @Test
  void aPackageThatMavenHasJustMadeIsUsed() {
    ChildProcess.run(checkout, variables, folder + "/mvn").ok();

    assertThat(run().ok()).startsWith("original");
  }

  private CommandResult run() {
    return ChildProcess.run(folder, variables, checkout + "/onefold");
  }

  /** File times are coarse, so the change is dated ahead. */
  private void change(String text) throws IOException {
    Files.setLastModifiedTime(
        Files.writeString(source, text), FileTime.from(Instant.now().plusSeconds(1)));
  }
}
