package io.onefold.core.catalog;

import io.onefold.core.call.Done;
import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.AccessKey;

/** Changes to access keys. Tags 60 to 69. */
public sealed interface KeyChange<R> extends Change<R> {
  /** Adds a key from {@link AccessKey#generate}. Its buckets need not exist yet. */
  @Tag(60)
  record CreateKey(AccessKey key) implements KeyChange<Done> {}

  /** Refused as {@code MISSING} if there is no such key. */
  @Tag(61)
  record DeleteKey(String id) implements KeyChange<Done> {}
}
