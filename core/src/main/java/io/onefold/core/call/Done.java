package io.onefold.core.call;

import io.onefold.core.codec.MessageId;

/** The answer to a request that has nothing more to tell. */
@MessageId(382172)
public enum Done {
  DONE
}
