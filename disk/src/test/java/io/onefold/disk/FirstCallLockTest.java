package io.onefold.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class FirstCallLockTest {
  private final FirstCallLock lock = new FirstCallLock();

  @Test
  void callsHoldTheLockUntilOneHasReturned() {
    assertThatThrownBy(
            () ->
                lock.run(
                    () -> {
                      throw new IOException("failed");
                    }))
        .hasMessage("failed");
    assertThat(lock.run(() -> Thread.holdsLock(lock))).isTrue();
    assertThat(lock.run(() -> Thread.holdsLock(lock))).isFalse();
  }
}
