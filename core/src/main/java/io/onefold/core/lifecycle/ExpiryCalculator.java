package io.onefold.core.lifecycle;

import static java.util.Comparator.comparingLong;

import io.onefold.core.namespace.MultipartUpload;
import io.onefold.core.namespace.ObjectLock;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.namespace.Retention;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The enabled rules whose prefix one key has, and the times at which they expire its versions and
 * uploads. Where several rules apply, the earliest time wins. Immutable.
 */
public record ExpiryCalculator(List<LifecycleRule> rules) {
  public static final ExpiryCalculator NONE = new ExpiryCalculator(List.of());

  private static final long DAY_MILLIS = Duration.ofDays(1).toMillis();

  /** The expiry of the current object, or of a delete marker that is the key's only version. */
  public Optional<Expiry> ofLatest(ObjectVersion version) {
    return earliest(
        rule ->
            rule.expiration()
                .filter(any -> rule.filter().selects(version))
                .flatMap(expiration -> dueMillis(expiration, version)));
  }

  /**
   * The expiry of a noncurrent version. A retention delays it, and a legal hold prevents it.
   *
   * @param sinceMillis when the version became noncurrent
   * @param newer how many noncurrent versions are newer, counted at least up to {@link #mostKept}
   */
  public Optional<Expiry> ofNoncurrent(ObjectVersion version, long sinceMillis, int newer) {
    ObjectLock lock = version.metadata().lock();
    if (lock.isHeld()) {
      return Optional.empty();
    }
    long retainedUntil = lock.retention().map(Retention::untilMillis).orElse(0L);
    return earliest(
        rule ->
            rule.noncurrentExpiration()
                .filter(
                    expiration ->
                        newer >= expiration.keepNewest() && rule.filter().selects(version))
                .map(
                    expiration ->
                        Math.max(retainedUntil, midnightAfter(sinceMillis, expiration.days()))));
  }

  public Optional<Expiry> ofUpload(MultipartUpload upload) {
    return earliest(
        rule -> rule.abortUploadDays().map(days -> midnightAfter(upload.startedMillis(), days)));
  }

  /** The distinct numbers of noncurrent versions that rules keep. Empty if no rule expires any. */
  public List<Integer> keptCounts() {
    return rules.stream()
        .flatMap(rule -> rule.noncurrentExpiration().stream())
        .map(LifecycleRule.NoncurrentExpiration::keepNewest)
        .distinct()
        .toList();
  }

  /** The largest of {@link #keptCounts}, or 0. */
  public int mostKept() {
    return keptCounts().stream().reduce(0, Math::max);
  }

  private Optional<Expiry> earliest(Function<LifecycleRule, Optional<Long>> dueMillis) {
    return rules.stream()
        .flatMap(rule -> dueMillis.apply(rule).map(due -> new Expiry(due, rule.id())).stream())
        .min(comparingLong(Expiry::dueMillis));
  }

  private static Optional<Long> dueMillis(
      LifecycleRule.Expiration expiration, ObjectVersion version) {
    if (expiration instanceof LifecycleRule.AfterDays after) {
      return Optional.of(midnightAfter(version.modifiedMillis(), after.days()));
    } else if (expiration instanceof LifecycleRule.OnDate date) {
      return Optional.of(date.millis());
    }
    return version.isDeleteMarker() && ((LifecycleRule.DeleteMarkers) expiration).expire()
        ? Optional.of(version.modifiedMillis())
        : Optional.empty();
  }

  /** Adds the days, and rounds up to the next midnight in UTC, as S3 does. */
  private static long midnightAfter(long millis, int days) {
    return (Math.floorDiv(millis, DAY_MILLIS) + days + 1) * DAY_MILLIS;
  }
}
