package io.onefold.systemtest.format;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.InProcessServer;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Opens a data folder that was written in a released format, by a process that was then killed.
 * Never replace such a fixture: a new format adds one, with {@link FixtureWriter}.
 */
class FormatFixtureTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = "format-1.zip")
  void everyObjectReadsAsItWasWritten(String name) throws IOException {
    FormatFixture fixture = FormatFixture.unpack(name, folder);

    try (InProcessServer server = InProcessServer.start(fixture.data(), "--grace", "0")) {
      fixture.assertReads(server);
      assertThat(server.admin().stats().objects()).isEqualTo(fixture.objects().size());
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
      fixture.assertReads(server);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = "format-1.zip")
  void itsCatalogBackupRestores(String name) throws IOException {
    FormatFixture fixture = FormatFixture.unpack(name, folder);
    fixture.restoreCatalog();

    try (InProcessServer server = InProcessServer.start(fixture.data())) {
      fixture.assertReads(server);
    }
  }
}
