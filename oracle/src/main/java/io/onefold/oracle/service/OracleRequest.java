package io.onefold.oracle.service;

import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.codec.FixedWidthLong;
import io.onefold.core.codec.Since;
import io.onefold.core.codec.Tag;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Request;
import io.onefold.oracle.store.DumpPage;
import io.onefold.oracle.store.LogCommand;
import io.onefold.oracle.store.LogPosition;
import java.util.List;
import java.util.Optional;

/** A client's request to an oracle. After UNAVAILABLE, the client may retry at another oracle. */
public sealed interface OracleRequest<R> extends Request<R> {
  /** Succeeds at the leader alone. */
  @Tag(1)
  record Probe() implements OracleRequest<Done> {}

  /** Answers with the command's own encoded reply. */
  @Tag(2)
  record Propose(LogCommand<?> command) implements OracleRequest<byte[]> {}

  /** Answers with the query's own encoded reply, which may be a refusal. */
  @Tag(3)
  record Ask(CatalogQuery<?> query) implements OracleRequest<byte[]> {}

  /** An oracle sends its group id, so that it never receives another group's catalog. */
  @Tag(4)
  record OpenDump(@FixedWidthLong long name, Optional<Long> group)
      implements OracleRequest<LogPosition> {}

  @Tag(5)
  record ReadDump(@FixedWidthLong long name, byte[] from) implements OracleRequest<DumpPage> {}

  @Tag(6)
  record EndDump(@FixedWidthLong long name) implements OracleRequest<Done> {}

  @Tag(7)
  record Compact() implements OracleRequest<Done> {}

  /** Succeeds at any oracle that runs. */
  @Tag(8)
  record Ping() implements OracleRequest<Done> {}

  /**
   * As {@link Ask} for each query, with one confirmation of the leadership. If the replies are
   * large, it answers only the first queries.
   */
  @Tag(9)
  @Since(2)
  record AskAll(List<CatalogQuery<?>> queries) implements OracleRequest<List<byte[]>> {}
}
