package io.onefold.systemtest.deploy;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cli.serve.ServeFlags;
import io.onefold.server.ServerSettings;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.ExternalTools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Checks the files of {@code deploy/systemd} without a running systemd. */
class SystemdUnitTest {
  private static final Path SYSTEMD = Path.of("../deploy/systemd");

  @TempDir Path folder;

  @Test
  void systemdKnowsEveryLineOfTheUnit() throws IOException {
    Path command = Path.of("../cli/src/main/package/bin/onefold").toRealPath();
    Files.writeString(
        folder.resolve("onefold.service"),
        Files.readString(SYSTEMD.resolve("onefold.service"))
            .replace("/usr/local/bin/onefold", "\"" + command + "\""));

    assertThat(
            ChildProcess.run(
                    folder,
                    Map.of(),
                    ExternalTools.find("systemd-analyze"),
                    "verify",
                    "./onefold.service")
                .ok())
        .doesNotContain("onefold.service");
  }

  @Test
  void theExamplesOfTheSettingsFileMakeAValidProcess() throws IOException {
    Files.writeString(folder.resolve("secret-key"), "hush-1");
    Files.writeString(folder.resolve("admin-token"), "hush-2");
    Files.writeString(folder.resolve("master"), "5a".repeat(32));
    Files.createDirectory(folder.resolve("tls"));
    Map<String, String> variables =
        Files.readAllLines(SYSTEMD.resolve("onefold.env")).stream()
            .filter(line -> line.startsWith("#ONEFOLD_"))
            .map(
                line ->
                    line.substring(1)
                        .replaceAll(
                            "/etc/onefold|/run/onefold-keys",
                            Matcher.quoteReplacement(folder.toString()))
                        .split("=", 2))
            .collect(toMap(pair -> pair[0], pair -> pair[1]));

    ServerSettings settings = ServeFlags.parse(List.of(), variables);

    assertThat(settings.join()).hasSize(3).contains(settings.address());
    assertThat(settings.zone()).contains("a");
    assertThat(settings.buckets()).containsExactly("photos", "backups");
  }
}
