package io.onefold.oracle.membership;

import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.Request;

/** What one oracle asks of another, on the Raft port. */
public sealed interface PeerRequest<R> extends Request<R> {
  /** The calls of Ratis. Sent by position: add constants at the end. */
  enum Kind {
    VOTE,
    APPEND,
    INSTALL,
    ELECT
  }

  @Tag(1)
  record Hello() implements PeerRequest<PeerStatus> {}

  /** A message of Ratis. Any oracle but the one named refuses it, whatever its address. */
  @Tag(2)
  record Raft(PeerId to, Kind kind, byte[] message) implements PeerRequest<byte[]> {}
}
