package io.onefold.oracle.replication;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.store.CatalogStore;
import io.onefold.oracle.store.DatabaseFolders;
import io.onefold.oracle.store.LogPosition;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Fetches a dump in the background, and puts it in the place of a store that has fallen behind. */
final class SnapshotInstaller implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SnapshotInstaller.class);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(1);

  private final DatabaseFolders databases;
  private final CatalogStore store;
  private final RaftReplicator.DumpSource source;
  private final ExecutorService thread = Threads.pool("catalog-catch-up", 1, 1);
  private @Nullable Future<Optional<LogPosition>> fetching;

  SnapshotInstaller(
      DatabaseFolders databases, CatalogStore store, RaftReplicator.DumpSource source) {
    this.databases = databases;
    this.store = store;
    this.source = source;
  }

  /** Installs a dump that has arrived and reaches {@code needed}, or sees that one is fetched. */
  synchronized Optional<LogPosition> advance(PeerId leader, long needed) {
    if (thread.isShutdown() || (fetching != null && !fetching.isDone())) {
      return Optional.empty();
    }
    Optional<LogPosition> arrived =
        Optional.ofNullable(fetching)
            .flatMap(Refusal::join)
            .filter(position -> position.index() >= needed);
    if (arrived.isPresent()) {
      fetching = null;
      databases.promote();
      store.replace(databases.open());
    } else {
      fetching = thread.submit(() -> fetch(leader));
    }
    return arrived;
  }

  private Optional<LogPosition> fetch(PeerId leader) {
    LOG.info("copying the catalog from oracle {}", leader);
    try (DatabaseFolders.Incoming incoming = databases.receive()) {
      LogPosition position = source.dump(leader, incoming::add);
      incoming.finish(position, entries -> {});
      return Optional.of(position);
    } catch (Refusal | UncheckedIOException e) {
      LOG.warn("cannot copy the catalog from oracle {}: {}", leader, e.getMessage());
      LockSupport.parkNanos(AFTER_FAILURE.toNanos());
      return Optional.empty();
    }
  }

  @Override
  public synchronized void close() {
    thread.shutdownNow();
    try {
      if (!thread.awaitTermination(1, TimeUnit.MINUTES)) {
        LOG.warn("the copy of the catalog does not stop");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
