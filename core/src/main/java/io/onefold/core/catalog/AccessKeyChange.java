package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.rpc.Done;

/** Changes to access keys. */
public sealed interface AccessKeyChange<R> extends CatalogChange<R> {
  /** Adds a key from {@link AccessKey#generate}. Its buckets need not exist yet. */
  @Tag(60)
  record CreateKey(AccessKey key) implements AccessKeyChange<Done> {}

  /** Refused as {@code MISSING} if there is no such key. */
  @Tag(61)
  record DeleteKey(String id) implements AccessKeyChange<Done> {}
}
