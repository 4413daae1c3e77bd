package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.encryption.WrappedKey;

/** Changes to the wrapped data key. */
public sealed interface DataKeyChange<R> extends CatalogChange<R> {
  /** Stores the data key, unless the catalog has one. Answers with the one that it has now. */
  @Tag(170)
  @Since(2)
  record CreateDataKey(String id, String ciphertext) implements DataKeyChange<WrappedKey> {}

  /**
   * Stores the same data key under another master key. Refused as {@code CONFLICT} unless {@code
   * generation} is the next one.
   */
  @Tag(171)
  @Since(2)
  record RewrapDataKey(String id, long generation, String ciphertext)
      implements DataKeyChange<WrappedKey> {}
}
