package io.onefold.cluster.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.EpochLease;
import org.junit.jupiter.api.Test;

class LeaseTrackerTest {
  private static final Epoch FIRST = new Epoch(1, 1);
  private final LeaseTracker leases = new LeaseTracker();

  @Test
  void theOldestOpenLeaseHoldsTheFence() {
    leases.begin(FIRST);
    EpochLease slow = leases.open();
    EpochLease closedTwice = leases.open();
    closedTwice.close();
    closedTwice.close();
    assertThat(leases.advance(FIRST.next())).isEqualTo(FIRST);
    assertThat(slow.nextName().epoch()).isEqualTo(FIRST);
    EpochLease later = leases.open();
    slow.close();
    assertThat(leases.advance(FIRST.next().next()))
        .isEqualTo(later.nextName().epoch())
        .isEqualTo(FIRST.next());
  }

  @Test
  void thereAreNoNamesBeforeASession() {
    assertThatThrownBy(leases::open).hasMessageContaining("has not reached the catalog");
  }
}
