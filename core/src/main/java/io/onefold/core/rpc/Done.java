package io.onefold.core.rpc;

import io.onefold.core.codec.MessageId;

/** The answer to a request that returns no value. */
@MessageId(382172)
public enum Done {
  DONE
}
