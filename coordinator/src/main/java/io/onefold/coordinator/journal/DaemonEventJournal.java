package io.onefold.coordinator.journal;

import akka.dispatch.Futures;
import akka.persistence.AtomicWrite;
import akka.persistence.PersistentRepr;
import akka.persistence.journal.japi.AsyncWriteJournal;
import io.onefold.coordinator.daemon.DaemonJournalEvent;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.catalog.DaemonJournalQuery.NumberedBytes;
import io.onefold.core.codec.Codec;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import scala.concurrent.Future;
import scala.jdk.javaapi.CollectionConverters;

/**
 * An Akka Persistence journal that stores the daemon's events in the catalog, encoded with the
 * stored-format codec instead of Kryo.
 *
 * <p>Catalog calls run on Akka's blocking dispatcher, and a failed call fails the returned future.
 * The catalog refuses a second writer's events.
 */
public final class DaemonEventJournal extends AsyncWriteJournal {
  private static final Codec<DaemonJournalEvent> EVENTS = Codecs.of(DaemonJournalEvent.class);

  private final JournalPluginSetup.AsyncCatalog asyncCatalog =
      JournalPluginSetup.AsyncCatalog.of(context().system());

  @Override
  public Future<Iterable<Optional<Exception>>> doAsyncWriteMessages(Iterable<AtomicWrite> writes) {
    return asyncCatalog.call(
        catalog -> {
          List<Optional<Exception>> rejections = new ArrayList<>();
          for (AtomicWrite write : writes) {
            List<DaemonJournalEvent> events =
                CollectionConverters.asJava(write.payload()).stream()
                    .map(event -> (DaemonJournalEvent) event.payload())
                    .toList();
            catalog.requireFormat(Formats.neededBy(events));
            catalog.change(
                new DaemonJournalChange.Append(
                    write.lowestSequenceNr(), events.stream().map(EVENTS::encode).toList()));
            rejections.add(Optional.empty());
          }
          return rejections;
        });
  }

  @Override
  public Future<Void> doAsyncReplayMessages(
      String id, long from, long to, long max, Consumer<PersistentRepr> replay) {
    long last = max > to - from ? to : from + max - 1;
    return asyncCatalog.call(
        catalog -> {
          long next = from;
          while (next <= last) {
            List<NumberedBytes> page = catalog.query(new DaemonJournalQuery.Events(next));
            if (page.isEmpty()) {
              throw new Refusal(RefusalReason.DAMAGED, "the daemon's journal lacks event " + next);
            }
            page.stream()
                .filter(event -> event.number() <= last)
                .forEach(event -> replay.accept(toPersistentRepr(id, event)));
            next += page.size();
          }
          return null;
        });
  }

  @Override
  public Future<Long> doAsyncReadHighestSequenceNr(String id, long from) {
    return asyncCatalog.call(catalog -> catalog.query(new DaemonJournalQuery.LastNumber()));
  }

  @Override
  public Future<Void> doAsyncDeleteMessagesTo(String id, long to) {
    return Futures.failed(
        new UnsupportedOperationException("a snapshot drops the events that it covers"));
  }

  private static PersistentRepr toPersistentRepr(String id, NumberedBytes event) {
    return PersistentRepr.apply(
        EVENTS.decode(event.bytes()), event.number(), id, "", false, null, "");
  }
}
