package io.onefold.oracle.group;

import io.onefold.core.call.Request;
import io.onefold.core.codec.Tag;

/** What one oracle asks of another, on the Raft port. */
public sealed interface PeerCall<R> extends Request<R> {
  /** The calls of Ratis. Sent by position: add constants at the end. */
  enum Kind {
    VOTE,
    APPEND,
    INSTALL,
    ELECT
  }

  @Tag(1)
  record Hello() implements PeerCall<Standing> {}

  /** A message of Ratis. Any oracle but the one named refuses it, whatever its address. */
  @Tag(2)
  record Raft(PeerId to, Kind kind, byte[] message) implements PeerCall<byte[]> {}
}
