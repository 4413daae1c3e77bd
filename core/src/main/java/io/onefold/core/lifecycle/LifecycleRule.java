package io.onefold.core.lifecycle;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import java.util.Optional;

/**
 * One of a bucket's lifecycle rules.
 *
 * @param abortUploadDays how many days after its start an unfinished upload is aborted
 */
@Since(2)
public record LifecycleRule(
    String id,
    boolean enabled,
    LifecycleFilter filter,
    Optional<Expiration> expiration,
    Optional<NoncurrentExpiration> noncurrentExpiration,
    Optional<Integer> abortUploadDays) {
  /**
   * When a key's latest version expires. A delete marker does so only if it is the key's last
   * version.
   */
  public sealed interface Expiration {}

  /** Some days after the version was written. */
  @Tag(0)
  public record AfterDays(int days) implements Expiration {}

  /** From a date on, whenever the version was written. */
  @Tag(1)
  public record OnDate(long millis) implements Expiration {}

  /** Only delete markers, and those at once. */
  @Tag(2)
  public record DeleteMarkers(boolean expire) implements Expiration {}

  /**
   * When the other versions expire.
   *
   * @param days counted from when the version became noncurrent
   * @param keepNewest how many of a key's newest noncurrent versions stay, whatever their age
   */
  public record NoncurrentExpiration(int days, int keepNewest) {}
}
