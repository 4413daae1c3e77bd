package io.onefold.oracle.service;

import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServiceId;
import io.onefold.core.catalog.CatalogQuery;
import io.onefold.core.codec.Codecs;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.oracle.store.DumpPage;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/**
 * A connection to one oracle, in this process or over the network. Thread-safe. A call that fails
 * with UNAVAILABLE may succeed at another oracle.
 */
public interface OracleConnection {
  /** The timeout of one change or query, after which the client looks for another leader. */
  Duration CALL_TIMEOUT = Duration.ofSeconds(4);

  ProcessAddress address();

  <R> R call(OracleRequest<R> call, Duration timeout);

  /** Throws if the oracle cannot answer. The supplier gives the answer, or the rules' refusal. */
  default <R> Supplier<R> ask(CatalogQuery<R> query) {
    byte[] reply = call(new OracleRequest.Ask(query), CALL_TIMEOUT);
    return () -> ReplyCodec.open(query, reply);
  }

  /** Reads all pages of a dump that is open, and ends it. */
  default void readDump(long name, Consumer<DumpPage> pages) {
    try {
      DumpPage page = call(new OracleRequest.ReadDump(name, new byte[0]), Duration.ofMinutes(1));
      pages.accept(page);
      while (!page.last()) {
        page = call(new OracleRequest.ReadDump(name, page.next()), Duration.ofMinutes(1));
        pages.accept(page);
      }
    } finally {
      try {
        call(new OracleRequest.EndDump(name), CALL_TIMEOUT);
      } catch (Refusal refusal) {
        LoggerFactory.getLogger(OracleConnection.class).debug("a dump is left to expire", refusal);
      }
    }
  }

  /** An oracle in another process. */
  record Remote(ProcessAddress address, WireClient wire) implements OracleConnection {
    @Override
    public <R> R call(OracleRequest<R> call, Duration timeout) {
      byte[] request = Codecs.of(OracleRequest.class).encode(call);
      return ReplyCodec.open(call, wire.call(address, WireServiceId.CATALOG, request, timeout));
    }
  }
}
