package io.onefold.core.catalog;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.Policy;
import io.onefold.core.block.Scope;
import io.onefold.core.call.Done;
import io.onefold.core.codec.Tag;
import java.util.Map;
import java.util.Optional;

/**
 * Changes to buckets. Tags 0 to 19. All but {@code Create} are refused with {@code NO_SUCH_BUCKET}.
 */
public sealed interface BucketChange<R> extends Change<R> {
  /** Makes a bucket with the default policy. {@code ownScope} is new, from {@link Scope#random}. */
  @Tag(0)
  record Create(String bucket, Scope ownScope, String location, Map<String, String> tags)
      implements BucketChange<Done> {}

  /**
   * Deletes a bucket that holds no versions, and aborts its uploads. When those are too many for
   * one step, the answer is false: ask again.
   */
  @Tag(1)
  record Delete(String bucket) implements BucketChange<Boolean> {}

  /** Sets the fields that are given, and answers with the whole policy. */
  @Tag(2)
  record SetPolicy(
      String bucket,
      Optional<Chunking> chunking,
      Optional<Compression> compression,
      Optional<Policy.Sharing> scope)
      implements BucketChange<Policy> {}

  /** Enables or suspends versioning. */
  @Tag(3)
  record SetVersioning(String bucket, boolean enabled) implements BucketChange<Done> {}

  @Tag(4)
  record SetTags(String bucket, Map<String, String> tags) implements BucketChange<Done> {}
}
