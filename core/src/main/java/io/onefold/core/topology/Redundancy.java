package io.onefold.core.topology;

import java.time.Duration;
import java.util.Optional;

/**
 * How a cluster protects its data.
 *
 * @param givenMinZones the zones that a write needs, or 0 for the default
 * @param code the code that data is sealed with, or empty if it stays replicated
 * @param sealAfterMillis the age at which data is sealed
 */
public record Redundancy(
    int replicas, int givenMinZones, Optional<ErasureCode> code, long sealAfterMillis) {
  public static final int MAX_REPLICAS = 9;

  private static final int DEFAULT_MIN_ZONES = 2;
  private static final Duration DEFAULT_SEAL_AFTER = Duration.ofHours(1);

  /** The settings of a cluster for which only the replicas were given. */
  public static Redundancy of(int replicas) {
    return new Redundancy(replicas, 0, Optional.empty(), DEFAULT_SEAL_AFTER.toMillis());
  }

  public int minZones() {
    return Math.min(replicas, givenMinZones == 0 ? DEFAULT_MIN_ZONES : givenMinZones);
  }

  public boolean hasCode(ErasureCode other) {
    return code.equals(Optional.of(other));
  }

  /** The code as users write it: "4+2", or "off". */
  public String codeName() {
    return code.map(ErasureCode::toString).orElse("off");
  }

  public Redundancy withCode(Optional<ErasureCode> newCode) {
    return new Redundancy(replicas, givenMinZones, newCode, sealAfterMillis);
  }
}
