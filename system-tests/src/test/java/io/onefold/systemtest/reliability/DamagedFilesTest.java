package io.onefold.systemtest.reliability;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.disk.DurableFiles;
import io.onefold.systemtest.audit.PackDamage;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.UnsignedS3Client;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A real server whose files are damaged, missing or another cluster's. */
class DamagedFilesTest {
  private static final byte[] DATA = new byte[100_000];

  static {
    new Random(1).nextBytes(DATA);
  }

  @TempDir Path folder;

  /**
   * The pack is the open one, to which the node goes on writing. With four nodes, the new copy
   * mostly lands on another.
   */
  @ParameterizedTest
  @ValueSource(ints = {1, 4})
  void uploadingDamagedDataAgainGivesAGoodObjectAndRepairsTheOld(int nodes) {
    try (InProcessServer server = InProcessServer.start(folder, "--nodes=" + nodes, "--grace=0s")) {
      UnsignedS3Client s3 = server.s3();
      s3.makeBucket("bucket");
      for (PackDamage damage : PackDamage.values()) {
        s3.put("bucket", "old", DATA);
        PackDamage.packsIn(folder).forEach(pack -> damage.applyTo(pack, new Random(1)));
        assertThat(s3.http().get("/bucket/old").status()).as("%s", damage).isEqualTo(500);

        s3.put("bucket", "new", DATA);
        assertThat(s3.get("bucket", "new")).isEqualTo(DATA);
        assertThat(s3.get("bucket", "old")).isEqualTo(DATA);
        assertThat(server.admin().scrub().lostObjects()).isEmpty();

        List.of("old", "new").forEach(key -> s3.delete("bucket", key));
        server.admin().reclaim();
        assertThat(PackDamage.packsIn(folder)).isEmpty();
      }
    }
  }

  @Test
  void scheduledScrubsFindDamageThatNobodyReads() {
    try (InProcessServer server = InProcessServer.start(folder, "--nodes=1", "--scrub-every=1s")) {
      server.s3().makeBucket("bucket");
      server.s3().put("bucket", "key", DATA);
      PackDamage.packsIn(folder)
          .forEach(pack -> PackDamage.FLIPPED_BIT.applyTo(pack, new Random(1)));
      await()
          .atMost(Duration.ofSeconds(60))
          .untilAsserted(
              () ->
                  assertThat(server.admin().get("/jobs").findValues("lostObjects"))
                      .filteredOn(lost -> lost.toString().contains("bucket/key"))
                      .hasSizeGreaterThan(1));
    }
  }

  @Test
  void aMissingIndexOrAnEmptyOrForeignCatalogStopsTheServerAndDeletesNothing() throws IOException {
    Path data = folder.resolve("ours");
    Path index = data.resolve("nodes/000/index");
    Path catalog = data.resolve("catalog");
    Path aside = folder.resolve("aside");
    try (InProcessServer server = InProcessServer.start(data, "--nodes=1", "--grace=0s")) {
      server.s3().makeBucket("bucket");
      server.s3().put("bucket", "key", DATA);
      server.stop();
      try (InProcessServer theirs =
          new InProcessServer(folder.resolve("theirs"), server.ports(), Map.of(), "--nodes=1")) {
        theirs.restart();
      }

      Files.move(index, aside);
      requireRefusal(server, "has packs but no index");
      Files.move(aside, index);

      Files.move(catalog, aside);
      requireRefusal(server, "the catalog is empty");
      DurableFiles.delete(catalog);
      Files.move(folder.resolve("theirs/catalog"), catalog);
      requireRefusal(server, "but the catalog is that of cluster");
      DurableFiles.delete(catalog);
      Files.move(aside, catalog);

      server.restart();
      server.admin().reclaim();
      assertThat(server.s3().get("bucket", "key")).isEqualTo(DATA);
    }
  }

  @Test
  void aCatalogThatWasRolledBackMakesNoNodeDelete() throws IOException {
    Path catalog = folder.resolve("data/catalog");
    Path older = folder.resolve("older");
    try (InProcessServer server =
        InProcessServer.start(folder.resolve("data"), "--nodes=1", "--grace=0s")) {
      server.s3().makeBucket("bucket");
      server.stop();
      ChildProcess.run(folder, Map.of(), "cp", "-R", catalog.toString(), older.toString()).ok();
      server.restart();
      server.s3().put("bucket", "key", DATA);
      server.stop();
      DurableFiles.delete(catalog);
      Files.move(older, catalog);

      server.restart();
      assertThat(server.admin().http().send("POST", "/api/v1/reclaim?wait=true", "").text())
          .contains("nodes delete nothing");
      server.admin().scrub();
      assertThat(server.admin().stats().storedBytes()).isEqualTo(DATA.length);
    }
  }

  private static void requireRefusal(InProcessServer server, String cause) {
    Map<Path, Long> packs = packSizes(server);
    assertThatThrownBy(server::restart)
        .hasStackTraceContaining(cause)
        .hasStackTraceContaining("Nothing was deleted");
    assertThat(packSizes(server)).isNotEmpty().isEqualTo(packs);
  }

  private static Map<Path, Long> packSizes(InProcessServer server) {
    return PackDamage.packsIn(server.data()).stream()
        .collect(toMap(pack -> pack, pack -> pack.toFile().length()));
  }
}
