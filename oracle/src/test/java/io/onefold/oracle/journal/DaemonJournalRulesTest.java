package io.onefold.oracle.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.catalog.DaemonJournalQuery.NumberedBytes;
import io.onefold.oracle.SampleCluster;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class DaemonJournalRulesTest {
  private final SampleCluster cluster = new SampleCluster();

  private void append(long first, int events) {
    cluster.change(new DaemonJournalChange.Append(first, Collections.nCopies(events, new byte[1])));
  }

  private void saveSnapshot(long number) {
    cluster.change(new DaemonJournalChange.SaveSnapshot(new NumberedBytes(number, new byte[1])));
  }

  @Test
  void ofTwoDaemonsTheOneThatMissedAnEventIsRefused() {
    append(1, 2);
    assertThatThrownBy(() -> append(2, 1)).hasMessageContaining("another daemon");
    assertThatThrownBy(() -> append(4, 1)).hasMessageContaining("another daemon");
    assertThat(cluster.query(new DaemonJournalQuery.LastNumber())).isEqualTo(2);
  }

  @Test
  void aSnapshotReplacesItsEventsAndNeitherAnOlderNorAFutureOneReplacesIt() {
    append(1, 10);
    saveSnapshot(7);
    saveSnapshot(5);
    saveSnapshot(11);
    assertThat(cluster.query(new DaemonJournalQuery.LatestSnapshot()).map(NumberedBytes::number))
        .contains(7L);
    assertThat(cluster.query(new DaemonJournalQuery.Events(8)))
        .extracting(NumberedBytes::number)
        .containsExactly(8L, 9L, 10L);
    assertThatThrownBy(() -> cluster.query(new DaemonJournalQuery.Events(7)))
        .hasMessageContaining("has replaced");
    assertThat(DaemonJournalRules.EVENTS.all(cluster.entries)).hasSize(3);
  }
}
