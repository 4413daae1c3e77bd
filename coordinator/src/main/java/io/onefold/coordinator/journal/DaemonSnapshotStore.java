package io.onefold.coordinator.journal;

import akka.dispatch.Futures;
import akka.persistence.SelectedSnapshot;
import akka.persistence.SnapshotMetadata;
import akka.persistence.SnapshotSelectionCriteria;
import akka.persistence.snapshot.japi.SnapshotStore;
import io.onefold.coordinator.daemon.DurableDaemonState;
import io.onefold.core.catalog.DaemonJournalChange;
import io.onefold.core.catalog.DaemonJournalQuery;
import io.onefold.core.codec.Codec;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.Formats;
import java.util.Optional;
import scala.concurrent.Future;

/**
 * An Akka Persistence snapshot store that keeps the daemon's latest snapshot in the catalog. Saving
 * replaces the previous snapshot, so deletes do nothing.
 *
 * <p>Catalog calls run on Akka's blocking dispatcher, and a failed call fails the returned future.
 */
public final class DaemonSnapshotStore extends SnapshotStore {
  private static final Codec<DurableDaemonState> STATES = Codecs.of(DurableDaemonState.class);

  private final JournalPluginSetup.AsyncCatalog asyncCatalog =
      JournalPluginSetup.AsyncCatalog.of(context().system());

  @Override
  public Future<Optional<SelectedSnapshot>> doLoadAsync(
      String id, SnapshotSelectionCriteria criteria) {
    return asyncCatalog.call(
        catalog ->
            catalog
                .query(new DaemonJournalQuery.LatestSnapshot())
                .map(
                    found ->
                        SelectedSnapshot.create(
                            new SnapshotMetadata(id, found.number(), 0),
                            STATES.decode(found.bytes()))));
  }

  @Override
  public Future<Void> doSaveAsync(SnapshotMetadata metadata, Object state) {
    DaemonJournalQuery.NumberedBytes snapshot =
        new DaemonJournalQuery.NumberedBytes(
            metadata.sequenceNr(), STATES.encode((DurableDaemonState) state));
    return asyncCatalog.call(
        catalog -> {
          catalog.requireFormat(Formats.neededBy(state));
          catalog.change(new DaemonJournalChange.SaveSnapshot(snapshot));
          return null;
        });
  }

  @Override
  public Future<Void> doDeleteAsync(SnapshotMetadata metadata) {
    return Futures.successful(null);
  }

  @Override
  public Future<Void> doDeleteAsync(String id, SnapshotSelectionCriteria criteria) {
    return Futures.successful(null);
  }
}
