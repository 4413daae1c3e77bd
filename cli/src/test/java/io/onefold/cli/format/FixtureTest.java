package io.onefold.cli.format;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.cli.harness.LocalServer;
import io.onefold.cli.harness.Outcome;
import io.onefold.cli.harness.TestServer;
import io.onefold.disk.Folders;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Opens a data folder that was written in a released format, by a process that was then killed.
 * Never replace such a fixture: a new format adds one, with {@link FixtureWriter}.
 */
class FixtureTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = "format-1.zip")
  void everyObjectReadsAsItWasWritten(String fixture) throws IOException {
    List<Expected> objects = unpack(fixture);

    try (LocalServer server = LocalServer.start(folder.resolve("data"), "--grace", "0")) {
      assertReads(server, objects);
      assertThat(server.admin().stats().objects()).isEqualTo(objects.size());
      assertThat(server.s3().http().get("/versions/gone").status()).isEqualTo(404);
      assertThat(server.admin().get("/buckets/fixed/policy").path("chunking").asText())
          .isEqualTo("fixed");
      assertThat(server.admin().get("/dedup/runs").findValuesAsText("state"))
          .containsExactly("done");
      assertThat(server.admin().get("/dedup/limit").path("movesPerSecond").asInt()).isEqualTo(5000);
      assertThat(server.command("key", "list").ok()).contains("versions");

      server.admin().reclaim();
      long stored = server.admin().stats().storedBytes();
      server.s3().put("cdc", "again", server.s3().get("cdc", "text"));
      server.admin().run();
      server.admin().reclaim();

      assertThat(server.admin().stats().storedBytes()).isLessThanOrEqualTo(stored);
      assertThat(server.command("scrub").status()).isZero();
      assertReads(server, objects);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = "format-1.zip")
  void itsCatalogBackupRestores(String fixture) throws IOException {
    List<Expected> objects = unpack(fixture);
    Path data = folder.resolve("data");
    Folders.delete(data.resolve("catalog"));

    Outcome.ofCommand(
            Map.of(),
            "catalog",
            "restore",
            folder.resolve("catalog.bak").toString(),
            "--data",
            data.toString())
        .ok();

    try (LocalServer server = LocalServer.start(data)) {
      assertReads(server, objects);
    }
  }

  private static void assertReads(TestServer server, List<Expected> objects) {
    assertThat(objects).isNotEmpty();
    for (Expected object : objects) {
      Expected found = Expected.read(server, object.path());
      assertThat(found.sha256()).as(object.path()).isEqualTo(object.sha256());
      assertThat(found.headers()).as(object.path()).containsAllEntriesOf(object.headers());
    }
  }

  private List<Expected> unpack(String fixture) throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(Path.of("src/test/resources", fixture));
        Stream<Path> entries = Files.walk(zip.getPath("/")).skip(1)) {
      for (Path entry : entries.toList()) {
        Files.copy(entry, folder.resolve(entry.toString().substring(1)));
      }
    }
    return List.of(
        new ObjectMapper().readValue(folder.resolve("objects.json").toFile(), Expected[].class));
  }
}
