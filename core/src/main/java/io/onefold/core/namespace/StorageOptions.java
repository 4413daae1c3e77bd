package io.onefold.core.namespace;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.codec.Since;
import io.onefold.core.encryption.CustomerKeyCheck;
import java.util.Optional;

/**
 * How the bytes of one write are stored.
 *
 * @param scope also says whether they are encrypted
 * @param customerKey present under SSE-C
 */
public record StorageOptions(
    Chunking chunking,
    Compression compression,
    DedupScope scope,
    @Since(value = 2, byDefault = 1) boolean deltas,
    @Since(2) Optional<CustomerKeyCheck> customerKey) {
  public StorageOptions(
      Chunking chunking, Compression compression, DedupScope scope, boolean deltas) {
    this(chunking, compression, scope, deltas, Optional.empty());
  }

  /** Options that allow patches. */
  public StorageOptions(Chunking chunking, Compression compression, DedupScope scope) {
    this(chunking, compression, scope, true);
  }

  public StorageOptions withoutDedup() {
    return new StorageOptions(Chunking.NONE, compression, scope.withoutDedup(), true, customerKey);
  }

  /** The same options under SSE-S3. */
  public StorageOptions encrypted() {
    return new StorageOptions(chunking, compression, scope.encrypted(), deltas, customerKey);
  }

  /** The same compression under SSE-C, which never deduplicates. */
  public StorageOptions encryptedBy(CustomerKeyCheck key) {
    return new StorageOptions(
        Chunking.NONE, compression, DedupScope.CUSTOMER_KEY, true, Optional.of(key));
  }
}
