package io.onefold.oracle.membership;

import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.Request;

/** A request from one oracle to another, on the Raft port. */
public sealed interface PeerRequest<R> extends Request<R> {
  /** The Ratis RPCs. Encoded by ordinal, so add constants at the end. */
  enum Kind {
    VOTE,
    APPEND,
    INSTALL,
    ELECT
  }

  @Tag(1)
  record Hello() implements PeerRequest<PeerStatus> {}

  /** A Ratis message. An oracle refuses it unless its own id is {@code to}. */
  @Tag(2)
  record Raft(PeerId to, Kind kind, byte[] message) implements PeerRequest<byte[]> {}
}
