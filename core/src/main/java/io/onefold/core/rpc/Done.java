package io.onefold.core.rpc;

import io.onefold.core.codec.MessageId;

/** The answer to a request that has nothing more to tell. */
@MessageId(382172)
public enum Done {
  DONE
}
