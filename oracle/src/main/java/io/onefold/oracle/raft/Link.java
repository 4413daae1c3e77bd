package io.onefold.oracle.raft;

import io.onefold.cluster.wire.Service;
import io.onefold.cluster.wire.WireClient;
import io.onefold.core.call.Address;
import io.onefold.core.call.Refusal;
import io.onefold.core.call.Replies;
import io.onefold.core.catalog.Query;
import io.onefold.core.codec.Codecs;
import io.onefold.oracle.store.Page;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/** The way to one oracle: a direct call, or a connection. */
interface Link {
  /** How long a leader may take over one change or query before the others are tried. */
  Duration PATIENCE = Duration.ofSeconds(4);

  Address address();

  <R> R call(Call<R> call, Duration timeout);

  /** Throws if the oracle cannot answer. The supplier gives the answer, or the rules' refusal. */
  default <R> Supplier<R> ask(Query<R> query) {
    byte[] reply = call(new Call.Ask(query), PATIENCE);
    return () -> Replies.open(query, reply);
  }

  /** Reads all pages of a dump that is open, and ends it. */
  default void readDump(long name, Consumer<Page> pages) {
    try {
      Page page = call(new Call.ReadDump(name, new byte[0]), Duration.ofMinutes(1));
      pages.accept(page);
      while (!page.last()) {
        page = call(new Call.ReadDump(name, page.next()), Duration.ofMinutes(1));
        pages.accept(page);
      }
    } finally {
      try {
        call(new Call.EndDump(name), PATIENCE);
      } catch (Refusal refusal) {
        LoggerFactory.getLogger(Link.class).debug("a dump is left to expire", refusal);
      }
    }
  }

  /** An oracle in another process. */
  record Remote(Address address, WireClient wire) implements Link {
    @Override
    public <R> R call(Call<R> call, Duration timeout) {
      byte[] request = Codecs.of(Call.class).encode(call);
      return Replies.open(call, wire.call(address, Service.CATALOG, request, timeout));
    }
  }
}
