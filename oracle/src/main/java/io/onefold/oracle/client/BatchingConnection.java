package io.onefold.oracle.client;

import io.onefold.core.catalog.BucketQuery;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.catalog.ObjectQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.concurrent.CallBatcher;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.oracle.service.OracleConnection;
import io.onefold.oracle.service.OracleRequest;
import java.time.Duration;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/**
 * A connection to a remote oracle that sends the look-ups of concurrent S3 requests in one call.
 * Other queries may be slow, and go alone. Thread-safe. A failed call fails each of its queries.
 */
final class BatchingConnection implements OracleConnection {
  private static final int MAX_BATCH_QUERIES = 64;

  /** A leader that reads from its disk takes longer, and then gets several batches at once. */
  private static final Duration MAX_WAIT = Duration.ofMillis(3);

  private final OracleConnection remote;
  private final IntSupplier clusterFormat;
  private final CallBatcher<CatalogQuery<?>, List<byte[]>> batches;

  BatchingConnection(OracleConnection remote, IntSupplier clusterFormat) {
    this.remote = remote;
    this.clusterFormat = clusterFormat;
    batches =
        new CallBatcher<>(
            MAX_BATCH_QUERIES,
            MAX_WAIT,
            (batch, query) -> true,
            queries -> remote.call(new OracleRequest.AskAll(queries), CALL_TIMEOUT),
            Waiter.BLOCKING);
  }

  @Override
  public ProcessAddress address() {
    return remote.address();
  }

  @Override
  public <R> R call(OracleRequest<R> call, Duration timeout) {
    return remote.call(call, timeout);
  }

  @Override
  public <R> Supplier<R> ask(CatalogQuery<R> query) {
    if (clusterFormat.getAsInt() > Formats.FIRST
        && (query instanceof ObjectQuery.Read || query instanceof BucketQuery.GetBucket)) {
      CallBatcher.Outcome<List<byte[]>> replies = batches.call(query);
      if (replies.index() < replies.result().size()) {
        return () -> ReplyCodec.open(query, replies.result().get(replies.index()));
      }
    }
    return remote.ask(query);
  }
}
