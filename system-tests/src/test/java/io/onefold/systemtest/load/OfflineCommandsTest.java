package io.onefold.systemtest.load;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.disk.DurableFiles;
import io.onefold.loadgen.dataset.CsvDataSet;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.systemtest.harness.CommandResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands that need no server. */
class OfflineCommandsTest {
  @TempDir Path folder;

  private static CommandResult onefold(Object... arguments) {
    return CommandResult.ofCommand(
        Map.of(), Stream.of(arguments).map(Object::toString).toArray(String[]::new));
  }

  private static JsonNode json(CommandResult outcome) throws IOException {
    return new ObjectMapper().readTree(outcome.ok());
  }

  @Test
  void scanDescribesFilesAndReportsLinks() throws IOException {
    Files.setPosixFilePermissions(
        Files.writeString(folder.resolve("=a, b"), "abc"),
        PosixFilePermissions.fromString("rw-r-----"));
    Files.createSymbolicLink(folder.resolve("link"), folder);
    Path csv = folder.resolve("out.csv");
    CommandResult outcome = onefold("scan", folder, "--out", csv);
    assertThat(outcome.ok()).contains("1 object, 3 B");
    assertThat(outcome.err()).contains("Skipped link: it is a link");
    String md5 = "900150983cd24fb0d6963f7d28e17f72";
    assertThat(csv).hasContent("\"./=a, b\"," + md5 + ",3,640," + md5);
    List<String> names = new ArrayList<>();
    new CsvDataSet(csv).forEach(item -> names.add(item.name()));
    assertThat(names).containsExactly("=a, b");
  }

  @Test
  void aSlicedImageKeepsItsDuplication() throws IOException {
    Path image = Files.write(folder.resolve("disk.img"), new byte[(3 << 20) + 10]);
    Path csv = folder.resolve("disk.csv");
    onefold("scan", image, "--slice", "1MiB", "--out", csv).ok();
    assertThat(Files.readAllLines(csv))
        .hasSize(4)
        .last()
        .asString()
        .startsWith("disk.img@3145728,");
    JsonNode study = json(onefold("simulate", csv, "--chunking", "whole", "--json"));
    assertThat(study.get("logicalBytes").asLong()).isEqualTo((3 << 20) + 10);
    assertThat(study.get("oneNodeBytes").asLong()).isEqualTo((1 << 20) + 10);
  }

  @Test
  void aFailedScanLeavesTheOldFile() throws IOException {
    Path csv = Files.writeString(folder.resolve("old.csv"), "old");
    assertThat(onefold("scan", folder.resolve("missing"), "--out", csv).errorLine())
        .contains("no such file");
    assertThat(DurableFiles.list(folder)).containsExactly(csv);
    assertThat(csv).hasContent("old");
  }

  @Test
  void generatedDataIsSimulatedStageByStage() throws IOException {
    Path table =
        Files.writeString(folder.resolve("table.csv"), "Uniques,Count\n100,1\n50,2\n3,40\n");
    Path csv = folder.resolve("data.csv");
    onefold("generate", "--table", table, "--object-size", "4KiB", "--out", csv).ok();
    JsonNode study = json(onefold("simulate", csv, "--nodes", "4,128", "--json"));
    assertThat(study.get("logicalBytes").asLong()).isEqualTo(320 * 4096);
    assertThat(study.at("/clusters/1/nodes").asInt()).isEqualTo(128);
    assertThat(study.at("/clusters/1/storedBytes").fieldNames())
        .toIterable()
        .containsExactly("local", "refcount", "sweep", "similarity");
    assertThat(study.at("/clusters/1/storedBytes/sweep").asLong()).isEqualTo(153 * 4096);
  }

  @Test
  void aFolderGetsTheBestPolicyAndAPageThatEscapesItsName() throws IOException {
    Path data = Files.createDirectory(folder.resolve("<b>"));
    byte[] noise = new SyntheticObject("noise", 1 << 20, block -> block).open(0).readAllBytes();
    Files.write(data.resolve("first"), noise);
    Files.write(data.resolve("shifted"), Arrays.copyOfRange(noise, 1, noise.length));
    Path page = folder.resolve("report.html");
    assertThat(onefold("simulate", data, "--report", page).ok()).contains("cdc does best");
    assertThat(page).content().contains("&lt;b&gt;", "<svg", "cdc does best").doesNotContain("<b>");
  }

  @Test
  void aCodeIsForecastBesideTheReplicasThatSurviveAsMuch() throws IOException {
    Path data = Files.createDirectory(folder.resolve("data"));
    Files.copy(
        new SyntheticObject("noise", 1 << 20, block -> block).open(0), data.resolve("noise"));
    JsonNode study = json(onefold("simulate", data, "--code", "4+2", "--json"));
    assertThat(study.get("code").asText()).isEqualTo("4+2");
    assertThat(study.get("replicas").asInt()).isEqualTo(3);
    assertThat(study.at("/clusters/0/nodes").asInt()).isEqualTo(6);
    assertThat(study.at("/clusters/0/disk/sealedBytes").asDouble() / (1 << 20)).isBetween(1.5, 1.6);
    Path page = folder.resolve("report.html");
    assertThat(onefold("simulate", data, "--code", "4+2", "--report", page).ok())
        .containsPattern("3 replicas +3.0 MiB +3.0")
        .containsPattern("4\\+2 +1.6 MiB +1.5");
    assertThat(page).content().contains("<h2>Raw disk", ">4+2</text>", ">4+2</td>");
    assertThat(onefold("simulate", data, "--json").ok()).doesNotContain("\"code\"", "\"disk\"");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          simulate . --nodes 2 --replicas 3                    | 3 replicas need at least as many nodes
          simulate . --nodes 5 --code 4+2                      | the code 4+2 needs at least 6 nodes
          simulate . --code 17+2                               | --code:
          generate --table t --out o --object-duplication 21.7 | is not a share below 1
          generate --table t --out o --object-size 1MB         | is not a multiple of 4KiB
          load . --endpoint ftp://127.0.0.1 --bucket b         | --endpoint: give a URL
          """)
  void aMistakeGetsOneLine(String arguments, String errorLine) {
    assertThat(CommandResult.ofCommand(Map.of(), arguments.split(" ", -1)).errorLine())
        .contains(errorLine);
  }
}
