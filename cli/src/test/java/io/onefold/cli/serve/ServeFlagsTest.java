package io.onefold.cli.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.server.ProcessRole;
import io.onefold.server.Secret;
import io.onefold.server.ServerSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class ServeFlagsTest {
  private static final Map<String, String> KEYS =
      Map.of(Secret.ACCESS_KEY, "root", Secret.SECRET_KEY, "hush-1", Secret.ADMIN_TOKEN, "hush-2");

  @TempDir Path folder;

  private static ServerSettings parse(String arguments, Map<String, String> variables) {
    return ServeFlags.parse(
        arguments.isEmpty() ? List.of() : List.of(arguments.split(" ", -1)), variables);
  }

  @Test
  void withNoFlagsItIsAWholeOpenClusterOnLoopback() {
    ServerSettings settings = parse("", Map.of());

    assertThat(settings.roles()).containsExactlyInAnyOrder(ProcessRole.values());
    assertThat(settings.oracles()).containsExactly(new ProcessAddress("127.0.0.1", 9010));
    assertThat(
            List.of(
                settings.nodes(),
                settings.replicasOfNewCluster(),
                settings.port(),
                settings.adminPort()))
        .containsExactly(4, 1, 9000, 9001);
    assertThat(
            List.of(settings.dedupEvery().orElseThrow(), settings.grace(), settings.repairAfter()))
        .containsOnly(Duration.ofMinutes(10));
    assertThat(settings.rootKey()).isEmpty();
  }

  @Test
  void aFlagWinsOverItsVariable() {
    ServerSettings settings =
        parse(
            "--nodes 16",
            Map.of(
                "ONEFOLD_NODES",
                "2",
                "ONEFOLD_ROLES",
                "node,gateway",
                "ONEFOLD_JOIN",
                "A:1,localhost:5",
                "ONEFOLD_DEDUP_EVERY",
                "off",
                "ONEFOLD_GRACE",
                "1h30m"));

    assertThat(settings.nodes()).isEqualTo(16);
    assertThat(settings.roles()).containsExactlyInAnyOrder(ProcessRole.NODE, ProcessRole.GATEWAY);
    assertThat(settings.join())
        .containsExactly(new ProcessAddress("a", 1), new ProcessAddress("127.0.0.1", 5));
    assertThat(settings.replicasOfNewCluster()).isEqualTo(3);
    assertThat(settings.dedupEvery()).isEmpty();
    assertThat(settings.grace()).hasMinutes(90);
  }

  @Test
  void aMistakeInAVariableNamesTheVariable() {
    assertThatThrownBy(() -> parse("", Map.of("ONEFOLD_PORT", "tcp://x")))
        .hasMessageStartingWith("ONEFOLD_PORT: ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      --nodes 0                       | --nodes: '0' is not a whole number from 1 to 1024
      --grace 10                      | --grace: '10' is not a time
      --node-capacity 1KiB            | at least 16MiB
      --roles node                    | give --join
      --roles disk                    | not one of gateway, oracle, coordinator, node
      --join a:9010,b:9010            | which --join does not list
      --join a                        | not a host and its cluster port
      --admin-port 9000               | are both 9000
      --port 9012                     | among the ports 9010 to 9012
      --zone=                         | --zone: give 1 to 63
      --https-cert a.pem              | needs both
          --admin-https-key a.pem         | needs both --admin-https-cert
          --buckets photos,My_Logs        | --buckets: 'My_Logs' is not
      --bind 0.0.0.0                  | without keys
      --bind 0.0.0.0 --roles oracle   | set ONEFOLD_ADMIN_TOKEN
      """)
  void anInvalidSettingIsRefusedWithAdvice(String arguments, String message) {
    assertThatThrownBy(() -> parse(arguments, Map.of()))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(message);
  }

  @Test
  void beyondLoopbackKeysAreNotEnough() {
    assertThatThrownBy(() -> parse("--bind 0.0.0.0", KEYS)).hasMessageContaining("--tls-dir");
    assertThatThrownBy(() -> parse("--bind 0.0.0.0 --tls-dir " + folder, KEYS))
        .hasMessageContaining("--advertise");
  }

  @Test
  void keysWithoutAnAdminTokenAreRefused() {
    assertThatThrownBy(() -> parse("", Map.of(Secret.ACCESS_KEY, "a", Secret.SECRET_KEY, "b")))
        .hasMessageContaining(Secret.ADMIN_TOKEN);
  }

  @Test
  void secretsComeFromFilesAndAreNeverPrinted() throws IOException {
    Path file = Files.writeString(folder.resolve("token"), "hush\n");

    assertThat(parse("", Map.of(Secret.ADMIN_TOKEN + "_FILE", file.toString())).adminToken())
        .contains(new Secret("hush"));
    assertThat(parse("", KEYS).toString()).doesNotContain("hush");
  }

  @Test
  void theManualHasEveryFlagWithItsDefault() throws IOException {
    List<String> rows =
        Files.readAllLines(Path.of("../docs/settings.md")).stream()
            .filter(line -> line.startsWith("| `--"))
            .toList();

    assertThat(new CommandLine(new ServeFlags()).getCommandSpec().options())
        .isNotEmpty()
        .allSatisfy(
            flag ->
                assertThat(rows)
                    .filteredOn(row -> row.startsWith("| `" + flag.longestName() + " "))
                    .singleElement()
                    .asString()
                    .contains(
                        flag.defaultValue() == null ? "|" : "| `" + flag.defaultValue() + "` |"));
  }
}
