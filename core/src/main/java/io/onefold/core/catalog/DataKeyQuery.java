package io.onefold.core.catalog;

import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.encryption.WrappedKey;
import java.util.Optional;

/** Reads of the wrapped data key. */
public sealed interface DataKeyQuery<R> extends CatalogQuery<R> {
  /** Empty until a process is first started with a master key. */
  @Tag(170)
  @Since(2)
  record FindDataKey() implements DataKeyQuery<Optional<WrappedKey>> {}
}
