package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.rpc.Done;
import java.util.List;
import java.util.Optional;

/** Changes that set and apply lifecycle rules. */
public sealed interface LifecycleChange<R> extends CatalogChange<R> {
  /**
   * What one step of expiry did.
   *
   * @param versions how many objects, old versions and delete markers it expired
   * @param uploads how many uploads it aborted
   * @param next where to go on, if more may be due
   */
  @Since(2)
  record Expired(int versions, int uploads, Optional<byte[]> next) {}

  /**
   * Replaces a bucket's rules; none removes them. {@link Reindex} then fits the expiry index to
   * them.
   */
  @Tag(90)
  @Since(2)
  record SetRules(String bucket, List<LifecycleRule> rules) implements LifecycleChange<Done> {}

  /**
   * Updates a bounded part of the expiry index for a bucket whose rules have changed, and answers
   * with that bucket, if there is one. Pass it to the next step, so that the buckets take turns.
   */
  @Tag(91)
  @Since(2)
  record Reindex(String afterBucket) implements LifecycleChange<Optional<String>> {}

  /**
   * Expires a bounded number of the versions and uploads that are due, both by {@code nowMillis}
   * and by the catalog's clock. Start with an empty {@code from}. Refused until a restored catalog
   * is accepted.
   */
  @Tag(92)
  @Since(2)
  record Expire(long nowMillis, byte[] from) implements LifecycleChange<Expired> {}
}
