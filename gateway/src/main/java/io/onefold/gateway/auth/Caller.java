package io.onefold.gateway.auth;

import io.onefold.core.access.S3Action;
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
  public boolean may(S3Action action, String bucket) {
    return key.map(
            limited ->
                switch (action.level()) {
                  case READ -> limited.allows(bucket, AccessKey.Access.READ);
                  case WRITE -> limited.allows(bucket, AccessKey.Access.WRITE);
                  case ROOT -> false;
                })
        .orElse(true);
  }

  public void require(S3Action action, String bucket) {
    if (!may(action, bucket)) {
      throw S3Error.ACCESS_DENIED.because(
          "this key may not "
              + (action.level() == S3Action.Level.READ ? "read" : "write to")
              + " the bucket "
              + PercentEncoding.encode(bucket));
    }
  }
}
