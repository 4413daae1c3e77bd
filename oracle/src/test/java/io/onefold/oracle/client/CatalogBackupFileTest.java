package io.onefold.oracle.client;

import static io.onefold.oracle.service.OracleFixture.append;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.disk.DurableFiles;
import io.onefold.oracle.service.OracleFixture;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class CatalogBackupFileTest {
  @TempDir Path folder;

  private byte[] backup() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (OracleFixture fixture = OracleFixture.lone(folder.resolve("original"))) {
      fixture.catalog.change(new ClusterChange.CreateCluster("blue", 1));
      append(fixture.catalog, 10, 300_000);
      fixture.catalog.backUp(out);
    }
    return out.toByteArray();
  }

  private void restore(byte[] backup, String name) {
    CatalogBackupFile.restore(
        new ByteArrayInputStream(backup), folder.resolve(name), Clock.systemUTC(), new Random());
  }

  @Test
  void aRestoredCatalogIsANewIncarnationThatHoldsDeletes() {
    restore(backup(), "restored");
    for (int run = 0; run < 2; run++) {
      try (OracleFixture fixture = OracleFixture.lone(folder.resolve("restored"))) {
        ClusterRecord state = fixture.catalog.query(new ClusterQuery.State()).orElseThrow();
        assertThat(state.id()).isEqualTo("blue");
        assertThat(state.deletesHeld()).isTrue();
        assertThat(state.fence().incarnation()).isGreaterThan(1);
        assertThat(fixture.catalog.query(new DaemonJournalQuery.Events(10)).get(0).bytes())
            .isEqualTo(OracleFixture.event(10, 300_000));
        append(fixture.catalog, 1, 10);
        assertThat(OracleFixture.lastNumber(fixture.catalog)).isEqualTo(11 + run);
      }
    }
  }

  @Test
  void aDamagedBackupRestoresNothing() {
    byte[] good = backup();
    List<byte[]> bad = new ArrayList<>();
    for (int at : List.of(0, 19, 22, 28, 31, 5_000, good.length / 2, good.length - 1)) {
      byte[] flipped = good.clone();
      flipped[at] ^= 0x40;
      bad.add(flipped);
      bad.add(Arrays.copyOf(good, at));
    }
    bad.add(Arrays.copyOf(good, good.length + 1));
    for (byte[] backup : bad) {
      assertThatThrownBy(() -> restore(backup, "restored"))
          .isInstanceOf(Refusal.class)
          .hasMessageContaining("backup");
      assertThat(DurableFiles.list(folder.resolve("restored"))).isEmpty();
    }
  }

  @Test
  void aCatalogIsNeverOverwritten() {
    byte[] backup = backup();
    assertThatThrownBy(() -> restore(backup, "original")).hasMessageContaining("never overwritten");
    try (OracleFixture fixture = OracleFixture.lone(folder.resolve("original"))) {
      assertThat(fixture.catalog.query(new ClusterQuery.State()).orElseThrow().deletesHeld())
          .isFalse();
    }
  }
}
