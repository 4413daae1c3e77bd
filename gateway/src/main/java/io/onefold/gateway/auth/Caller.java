package io.onefold.gateway.auth;

import io.onefold.core.namespace.AccessKey;
import io.onefold.gateway.protocol.PercentEncoding;
import io.onefold.gateway.protocol.S3Error;
import java.util.Optional;

/**
 * The authenticated sender of a request.
 *
 * @param key empty for the root key, and for anyone on a server without keys
 * @param chunks verifies the chunk signatures in the body; empty on a server without keys
 */
public record Caller(Optional<AccessKey> key, Optional<ChunkSignatureVerifier> chunks) {
  public boolean may(AccessKey.Access access, String bucket) {
    return key.map(limited -> limited.allows(bucket, access)).orElse(true);
  }

  public void require(AccessKey.Access access, String bucket) {
    if (!may(access, bucket)) {
      throw S3Error.ACCESS_DENIED.because(
          "this key may not "
              + (access == AccessKey.Access.READ ? "read" : "write to")
              + " the bucket "
              + PercentEncoding.encode(bucket));
    }
  }
}
