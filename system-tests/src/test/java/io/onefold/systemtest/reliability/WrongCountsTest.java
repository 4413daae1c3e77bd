package io.onefold.systemtest.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.Table;
import io.onefold.disk.LevelDb;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.IndexTables.ExtentRow;
import io.onefold.systemtest.harness.InProcessServer;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real server whose index has a count that is too low. */
class WrongCountsTest {
  @TempDir Path folder;

  @Test
  void aScrubCorrectsTheCountBeforeADeleteFreesLiveData() {
    byte[] data = new byte[1_000];
    new Random(1).nextBytes(data);
    try (InProcessServer server = InProcessServer.start(folder, "--nodes=1", "--grace=0s")) {
      server.s3().makeBucket("bucket");
      List.of("deleted", "kept").forEach(key -> server.s3().put("bucket", key, data));
      server.stop();
      try (LevelDb index = LevelDb.open(folder.resolve("nodes/000/index"), 1 << 20)) {
        Table.Row<ExtentRow> extent = IndexTables.EXTENTS.all(index).get(0);
        ExtentRow row = extent.value();
        assertThat(row.references()).isEqualTo(2);
        OverlayView entries = new OverlayView(index);
        IndexTables.EXTENTS.put(
            entries,
            extent.key(),
            new ExtentRow(
                1,
                row.born(),
                row.repeated(),
                row.length(),
                row.encodedRecipe(),
                row.recipeRecord()));
        index.commit(entries.changes());
      }
      server.restart();

      assertThat(server.admin().scrub().repairedCounts()).isOne();
      server.s3().delete("bucket", "deleted");
      server.admin().reclaim();
      assertThat(server.s3().get("bucket", "kept")).isEqualTo(data);
      assertThat(server.admin().scrub().repairedCounts()).isZero();
    }
  }
}
