package io.onefold.core.catalog;

import io.onefold.core.codec.Tag;
import io.onefold.core.namespace.AccessKey;
import java.util.List;
import java.util.Optional;

/** Reads of access keys. */
public sealed interface AccessKeyQuery<R> extends CatalogQuery<R> {
  @Tag(60)
  record FindKey(String id) implements AccessKeyQuery<Optional<AccessKey>> {}

  /** Every key, with an empty secret. */
  @Tag(61)
  record ListKeys() implements AccessKeyQuery<List<AccessKey>> {}
}
