package io.onefold.oracle.raft;

import io.onefold.core.call.Done;
import io.onefold.core.call.Request;
import io.onefold.core.catalog.Query;
import io.onefold.core.codec.Fixed;
import io.onefold.core.codec.Tag;
import io.onefold.oracle.store.Command;
import io.onefold.oracle.store.Mark;
import io.onefold.oracle.store.Page;
import java.util.Optional;

/** What a client asks of an oracle. UNAVAILABLE means that another oracle may do better. */
sealed interface Call<R> extends Request<R> {
  /** Succeeds at the leader alone. */
  @Tag(1)
  record Probe() implements Call<Done> {}

  /** Answers with the command's own encoded reply. */
  @Tag(2)
  record Propose(Command<?> command) implements Call<byte[]> {}

  /** Answers with the query's own encoded reply, which may be a refusal. */
  @Tag(3)
  record Ask(Query<?> query) implements Call<byte[]> {}

  /** An oracle that asks names its group, so that it is never given another catalog. */
  @Tag(4)
  record OpenDump(@Fixed long name, Optional<Long> group) implements Call<Mark> {}

  @Tag(5)
  record ReadDump(@Fixed long name, byte[] from) implements Call<Page> {}

  @Tag(6)
  record EndDump(@Fixed long name) implements Call<Done> {}

  @Tag(7)
  record Compact() implements Call<Done> {}

  /** Succeeds at any oracle that runs. */
  @Tag(8)
  record Ping() implements Call<Done> {}
}
