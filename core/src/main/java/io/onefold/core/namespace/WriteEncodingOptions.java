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
 * @param optedOut whether the writer turned deduplication off, which no later policy overrides
 */
public record WriteEncodingOptions(
    Chunking chunking,
    Compression compression,
    DedupScope scope,
    @Since(value = 2, byDefault = 1) boolean deltas,
    @Since(2) Optional<CustomerKeyCheck> customerKey,
    @Since(2) boolean optedOut) {
  public WriteEncodingOptions(
      Chunking chunking, Compression compression, DedupScope scope, boolean deltas) {
    this(chunking, compression, scope, deltas, Optional.empty(), false);
  }

  /** Options that allow patches. */
  public WriteEncodingOptions(Chunking chunking, Compression compression, DedupScope scope) {
    this(chunking, compression, scope, true);
  }

  public WriteEncodingOptions withoutDedup() {
    return new WriteEncodingOptions(
        Chunking.NONE, compression, scope.withoutDedup(), true, customerKey, optedOut);
  }

  /** As {@link #withoutDedup}, at the writer's request. */
  public WriteEncodingOptions optingOut() {
    return new WriteEncodingOptions(
        Chunking.NONE, compression, scope.withoutDedup(), true, customerKey, true);
  }

  /** The same options as format 1 can record them, which is without the opt-out. */
  public WriteEncodingOptions atFirstFormat() {
    return new WriteEncodingOptions(chunking, compression, scope, deltas, customerKey, false);
  }

  /** The same options under SSE-S3. */
  public WriteEncodingOptions encrypted() {
    return new WriteEncodingOptions(
        chunking, compression, scope.encrypted(), deltas, customerKey, optedOut);
  }

  /** The same compression under SSE-C, which never deduplicates. */
  public WriteEncodingOptions encryptedBy(CustomerKeyCheck key) {
    return new WriteEncodingOptions(
        Chunking.NONE, compression, DedupScope.CUSTOMER_KEY, true, Optional.of(key), optedOut);
  }
}
