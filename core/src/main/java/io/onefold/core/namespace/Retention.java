package io.onefold.core.namespace;

import io.onefold.core.codec.Since;

/** Protects a version from deletion until a time. */
@Since(2)
public record Retention(Mode mode, long untilMillis) {
  /**
   * A caller with the right to do so may bypass {@code GOVERNANCE}. Nobody may bypass {@code
   * COMPLIANCE}.
   */
  public enum Mode {
    GOVERNANCE,
    COMPLIANCE
  }

  /** Whether it forbids deleting the version, shortening the period and changing the mode. */
  public boolean binds(long nowMillis, boolean bypassGovernance) {
    return nowMillis < untilMillis && (mode == Mode.COMPLIANCE || !bypassGovernance);
  }

  /** Whether it has the mode of {@code old}, and lasts at least as long. */
  public boolean isExtensionOf(Retention old) {
    return mode == old.mode && untilMillis >= old.untilMillis;
  }
}
