package io.onefold.core.namespace;

import io.onefold.core.codec.Since;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Optional;

/** The settings of a bucket that has object lock. A bucket never loses object lock. */
@Since(2)
public record ObjectLockSettings(Optional<DefaultRetention> defaultRetention) {
  public static final ObjectLockSettings WITHOUT_DEFAULT = new ObjectLockSettings(Optional.empty());

  /** The unit of a default retention's period. */
  public enum Unit {
    DAYS,
    YEARS
  }

  /** The retention of each new version whose request names none. */
  public record DefaultRetention(Retention.Mode mode, int period, Unit unit) {
    /** Years are calendar years in UTC. */
    public Retention startingAt(long nowMillis) {
      OffsetDateTime start = Instant.ofEpochMilli(nowMillis).atOffset(ZoneOffset.UTC);
      OffsetDateTime end = unit == Unit.DAYS ? start.plusDays(period) : start.plusYears(period);
      return new Retention(mode, end.toInstant().toEpochMilli());
    }
  }
}
