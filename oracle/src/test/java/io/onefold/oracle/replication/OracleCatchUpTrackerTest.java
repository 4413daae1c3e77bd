package io.onefold.oracle.replication;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.oracle.store.LogPosition;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class OracleCatchUpTrackerTest {
  private LogPosition applied = new LogPosition(1, 10);
  private Duration now = Duration.ZERO;
  private final OracleCatchUpTracker lag =
      new OracleCatchUpTracker(() -> applied, () -> now.toNanos());

  @Test
  void aRestartedOracleIsBehindUntilItHasAppliedWhatTheLeaderCommitted() {
    assertThat(lag.notReadyReason()).contains("it hears from no leader");
    lag.leaderCommitted(1, 500);
    assertThat(lag.notReadyReason()).contains("it is catching up, and has applied entry 10 of 500");
    applied = new LogPosition(1, 500);
    assertThat(lag.notReadyReason()).isEmpty();
  }

  @Test
  void theLowCommitIndexOfANewLeaderDoesNotCount() {
    lag.leaderCommitted(2, 5);
    assertThat(lag.notReadyReason()).isPresent();
    applied = new LogPosition(2, 900);
    assertThat(lag.notReadyReason()).isEmpty();
  }

  @Test
  void aTargetThatTookLongToReachDoesNotCount() {
    lag.leaderCommitted(1, 500);
    now = now.plusSeconds(4);
    lag.leaderCommitted(1, 900);
    applied = new LogPosition(1, 500);
    assertThat(lag.notReadyReason())
        .contains("it is catching up, and has applied entry 500 of 900");
  }

  @Test
  void aFollowerThatIsAlwaysSomeEntriesBehindStaysCaughtUp() {
    lag.leaderCommitted(1, 10);
    for (int second = 1; second <= 100; second++) {
      now = now.plusSeconds(1);
      lag.leaderCommitted(1, 10 + 1000L * second);
      applied = new LogPosition(1, 10 + 1000L * Math.max(0, second - 3));
      assertThat(lag.notReadyReason()).as("second %d", second).isEmpty();
    }
  }

  @Test
  void staysCaughtUpDuringAnElectionButNotALongerOutage() {
    lag.leaderCommitted(1, 10);
    now = now.plusSeconds(7);
    assertThat(lag.notReadyReason()).isEmpty();
    now = now.plusSeconds(4);
    assertThat(lag.notReadyReason()).contains("it hears from no leader");
  }

  @Test
  void aFollowerThatStopsApplyingFallsBehindThoughItHearsTheLeader() {
    for (int second = 0; second <= 11; second++) {
      now = Duration.ofSeconds(second);
      lag.leaderCommitted(1, 10 + second);
    }
    assertThat(lag.notReadyReason()).contains("it is catching up, and has applied entry 10 of 21");
  }

  @Test
  void anOracleThatNeedsADumpIsBehindAtOnce() {
    lag.leaderCommitted(1, 10);
    lag.dumpOffered();
    assertThat(lag.notReadyReason().orElseThrow()).contains("copies the whole catalog");
  }
}
