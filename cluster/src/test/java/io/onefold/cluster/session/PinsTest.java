package io.onefold.cluster.session;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.Lease;
import org.junit.jupiter.api.Test;

class PinsTest {
  private static final Epoch FIRST = new Epoch(1, 1);
  private final Pins pins = new Pins();

  @Test
  void theOldestOpenLeaseHoldsTheFence() {
    pins.begin(FIRST);
    Lease slow = pins.open();
    Lease closedTwice = pins.open();
    closedTwice.close();
    closedTwice.close();
    assertThat(pins.advance(FIRST.next())).isEqualTo(FIRST);
    assertThat(slow.nextName().epoch()).isEqualTo(FIRST);
    Lease later = pins.open();
    slow.close();
    assertThat(pins.advance(FIRST.next().next()))
        .isEqualTo(later.nextName().epoch())
        .isEqualTo(FIRST.next());
  }

  @Test
  void thereAreNoNamesBeforeASession() {
    assertThatThrownBy(pins::open).hasMessageContaining("has not reached the catalog");
  }
}
