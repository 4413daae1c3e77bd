package io.onefold.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.cli.Main;
import io.onefold.cli.output.Terminal;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class CommandLineTest {
  @TempDir Path folder;

  private static CommandResult onefold(String... arguments) {
    return CommandResult.ofCommand(Map.of(), arguments);
  }

  static Stream<CommandLine> commands() {
    return withSubcommands(Main.parser(Terminal.system()));
  }

  private static Stream<CommandLine> withSubcommands(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(CommandLineTest::withSubcommands));
  }

  @Test
  void everyCommandHasHelp() {
    assertThat(commands().map(command -> command.getCommandSpec().qualifiedName()))
        .contains("onefold dedup run")
        .allSatisfy(
            name ->
                assertThat(
                        onefold((name + " --help").substring("onefold ".length()).split(" ", -1))
                            .ok())
                    .startsWith("Usage: " + name));
  }

  @Test
  void theVersionIsTheBuilds() {
    assertThat(onefold("--version").ok()).matches("onefold \\d+\\.\\d+\\.\\d+\\S*\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      statu                          | did you mean status
      dedup                          | see 'onefold dedup --help'
      dedup run --hints magic        | --hints: 'magic' is not one of refcount, sweep, similarity, resemblance
      dedup limit --bytes fast       | --bytes: 'fast' is not a size
      status --admin-port 0          | --admin-port: '0' is not a whole number
      status --admin-url ftp://x     | --admin-url: give a URL
      key create                     | --read or --write
      """)
  void aMistakeGetsOneLine(String arguments, String errorLine) {
    assertThat(onefold(arguments.split(" ", -1)).errorLine()).contains(errorLine);
  }

  @Test
  void bashCompletesCommandsAndFlags() throws IOException {
    Files.writeString(folder.resolve("script"), onefold("completion").ok());
    String complete =
        """
        source ./script
        COMP_LINE="$*" COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _complete_onefold 2>/dev/null
        echo "${COMPREPLY[@]}"
        """;

    assertThat(
            ChildProcess.run(
                    folder, Map.of(), "bash", "-c", complete, "bash", "onefold", "dedup", "es")
                .ok()
                .strip())
        .isEqualTo("estimate");
    assertThat(
            ChildProcess.run(
                    folder, Map.of(), "bash", "-c", complete, "bash", "onefold", "policy", "--ch")
                .ok()
                .strip())
        .isEqualTo("--chunking");
  }

  @Test
  void certificatesAreMadeOnceAndThenRenewed() throws IOException {
    onefold("certs", folder.toString()).ok();
    String first = Files.readString(folder.resolve("cert.pem"));

    assertThat(onefold("certs", folder.toString()).errorLine()).contains("never overwritten");
    onefold("certs", "--if-missing", folder.toString()).ok();
    assertThat(folder.resolve("cert.pem")).hasContent(first);
    onefold("certs", "--renew", folder.toString()).ok();

    assertThat(Files.readString(folder.resolve("cert.pem"))).isNotEqualTo(first);
  }
}
