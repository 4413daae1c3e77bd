package io.onefold.oracle.store;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.rpc.ReplyCodec;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.store.LogCommand.Batch;
import io.onefold.oracle.store.LogCommand.Client;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies log entries to the catalog. A batch is applied once, even if retries put it into the log
 * several times. For one thread at a time. A rule's failure becomes that change's reply; a local
 * failure is thrown.
 */
public final class CommandApplier {
  /** Above this number, a new client evicts the least recently active one. */
  static final int MAX_CLIENTS = 1024;

  /** A client's latest batch. */
  record LastBatch(long sequence, long index, List<byte[]> replies) {}

  /** By client. */
  static final Table<LastBatch> CLIENTS = new Table<>('$', LastBatch.class);

  private static final Logger LOG = LoggerFactory.getLogger(CommandApplier.class);

  private final CatalogRuleRegistry rules;

  public CommandApplier(CatalogRuleRegistry rules) {
    this.rules = rules;
  }

  /**
   * Applies a log entry, and returns its reply. An exception is a local failure (a disk error, or
   * an entry from a later release), after which the caller must not apply the next entry.
   */
  public byte[] apply(MutableView entries, long index, byte[] logged) {
    LogCommand.Stamped stamped = Codecs.of(LogCommand.Stamped.class).decode(logged);
    if (stamped.command() instanceof Batch batch) {
      return ReplyCodec.answer(batch, applyBatch(entries, index, stamped.nowMillis(), batch));
    }
    LogCommand.Enrol enrol = (LogCommand.Enrol) stamped.command();
    return ReplyCodec.answer(enrol, enrol(entries, new Client(enrol.nonce(), index)));
  }

  private static Client enrol(MutableView entries, Client client) {
    List<Table.Row<LastBatch>> known = CLIENTS.all(entries);
    if (known.size() >= MAX_CLIENTS) {
      Comparator<Table.Row<LastBatch>> byLastActivity =
          Comparator.comparingLong(row -> row.value().index());
      CLIENTS.delete(entries, Collections.min(known, byLastActivity).key());
    }
    CLIENTS.put(entries, key(client), new LastBatch(0, client.index(), List.of()));
    return client;
  }

  private Optional<List<byte[]>> applyBatch(
      MutableView entries, long index, long nowMillis, Batch batch) {
    Optional<LastBatch> last = CLIENTS.get(entries, key(batch.client()));
    if (last.isEmpty() || batch.sequence() < last.get().sequence()) {
      return Optional.empty();
    } else if (batch.sequence() == last.get().sequence()) {
      return Optional.of(last.get().replies());
    }
    List<byte[]> replies = new ArrayList<>();
    for (byte[] encoded : batch.changes()) {
      CatalogChange<?> change = Codecs.of(CatalogChange.class).decode(encoded);
      replies.add(change(entries, nowMillis, change));
    }
    CLIENTS.put(entries, key(batch.client()), new LastBatch(batch.sequence(), index, replies));
    return Optional.of(replies);
  }

  /** A bug in a handler affects every oracle alike, so it is returned as an ordinary reply. */
  private <R> byte[] change(MutableView entries, long nowMillis, CatalogChange<R> change) {
    try {
      return ReplyCodec.answer(change, rules.apply(entries, nowMillis, change));
    } catch (Refusal refusal) {
      return ReplyCodec.refuse(refusal);
    } catch (UncheckedIOException | MalformedException localFailure) {
      // The failure may be local to this oracle, so a reply would make the oracles diverge.
      throw localFailure;
    } catch (RuntimeException e) {
      String name = change.getClass().getSimpleName();
      LOG.error("the catalog's rule for {} failed", name, e);
      // The exception's own message may differ between JVMs, and this reply is stored.
      return ReplyCodec.refuse(
          new Refusal(
              RefusalReason.INTERNAL, "the catalog failed on " + name + "; see an oracle's log"));
    }
  }

  private static TableKey key(Client client) {
    return TableKey.EMPTY.number(client.index()).fixed(client.nonce(), Long.BYTES);
  }
}
