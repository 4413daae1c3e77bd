package io.onefold.systemtest.format;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.JobResult;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.CatalogTestClient;
import io.onefold.systemtest.audit.NodeAudit;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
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
  @ValueSource(strings = {"format-1.zip", "format-2.zip"})
  void everyObjectReadsAsItWasWritten(String name) throws IOException {
    FormatFixture fixture = FormatFixture.unpack(name, folder);

    try (InProcessServer server = open(fixture)) {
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
  @ValueSource(strings = {"format-1.zip", "format-2.zip"})
  void itsCatalogBackupRestores(String name) throws IOException {
    FormatFixture fixture = FormatFixture.unpack(name, folder);
    fixture.restoreCatalog();

    try (InProcessServer server = open(fixture)) {
      fixture.assertReads(server);
    }
  }

  @Test
  void format2KeepsItsFragmentsPatchesLocksAndSettings() throws IOException {
    FormatFixture fixture = FormatFixture.unpack("format-2.zip", folder);
    try (InProcessServer server = open(fixture);
        CatalogTestClient catalog = CatalogTestClient.to(server)) {
      List<Extent> extents =
          NodeAudit.entries(catalog.catalog()).stream().map(ManifestEntry::extent).toList();
      assertThat(extents).extracting(extent -> extent.stripe().isPresent()).contains(true, false);
      assertThat(extents.stream().flatMap(extent -> extent.patch().stream()))
          .extracting(patch -> patch.scope().isEncrypted())
          .contains(true, false);
      JobResult.Scrubbed scrubbed = server.admin().scrub();
      assertThat(scrubbed.blocks()).isPositive();
      assertThat(List.of(scrubbed.damaged(), scrubbed.repairedCounts())).containsOnly(0L);
      assertThat(scrubbed.lostObjects()).isEmpty();

      HttpTestClient s3 = server.s3().http();
      assertThat(fixture.objects())
          .extracting(ExpectedObject::path)
          .filteredOn(path -> path.startsWith("/locked/"))
          .hasSize(4)
          .allSatisfy(
              path -> assertThat(s3.send("DELETE", path, "").status()).as(path).isEqualTo(403));
      assertThat(s3.get("/customer/text").status()).isEqualTo(400);
      assertThat(s3.get("/locked?object-lock").ok().text()).contains("<Years>90</Years>");
      assertThat(s3.get("/encrypted?encryption").ok().text()).contains("AES256");
      assertThat(s3.get("/tenant?lifecycle").ok().text()).contains("<Prefix>tmp/</Prefix>");
      assertThat(server.command("policy", "tenant").ok())
          .containsIgnoringWhitespaces("deltas false inline true");
      assertThat(server.admin().get("/buckets/tenant/quota").path("quotaBytes").asLong())
          .isEqualTo(1_000_000);

      // With one node's data gone, reads need the other replicas and the parity.
      server.stop();
      DurableFiles.list(fixture.data().resolve("nodes/000/packs")).forEach(DurableFiles::delete);
      server.restart();
      fixture.assertReads(server);
    }
  }

  /** Scheduled scrubs are off, since one would be due as soon as the fixture is old enough. */
  private static InProcessServer open(FormatFixture fixture) {
    return InProcessServer.start(
        fixture.data(), FormatFixture.SECRETS, "--grace", "0", "--scrub-every", "off");
  }
}
