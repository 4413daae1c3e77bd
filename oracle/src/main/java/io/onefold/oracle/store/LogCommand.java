package io.onefold.oracle.store;

import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.Request;
import java.util.List;
import java.util.Optional;

/** A command that a client appends to the Raft log. */
public sealed interface LogCommand<R> extends Request<R> {
  /** A client's id. It includes the log index of the enrolment, so it is unique. */
  record Client(@FixedWidthLong long nonce, long index) {}

  /** An entry of the log: a command, and the leader's time when it took it. */
  record Stamped(long nowMillis, LogCommand<?> command) {}

  @Tag(1)
  record Enrol(@FixedWidthLong long nonce) implements LogCommand<Client> {}

  /**
   * Encoded changes, each of which is made or refused by itself. Answers with a reply for each, or
   * with nothing if the client is forgotten or has sent a later batch since.
   */
  @Tag(2)
  record Batch(Client client, long sequence, List<byte[]> changes)
      implements LogCommand<Optional<List<byte[]>>> {}
}
