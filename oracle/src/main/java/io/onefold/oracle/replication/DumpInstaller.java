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

/**
 * Fetches a dump from the leader in the background, and replaces the store's database with it.
 * Thread-safe. A failed fetch is logged, and a later call retries it.
 */
final class DumpInstaller implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(DumpInstaller.class);
  private static final Duration RETRY_BACKOFF = Duration.ofSeconds(1);

  private final DatabaseFolders databases;
  private final CatalogStore store;
  private final RaftReplicator.DumpSource source;
  private final ExecutorService thread = Threads.pool("catalog-catch-up", 1, 1);
  private @Nullable Future<Optional<LogPosition>> fetching;

  DumpInstaller(DatabaseFolders databases, CatalogStore store, RaftReplicator.DumpSource source) {
    this.databases = databases;
    this.store = store;
    this.source = source;
  }

  /**
   * Installs the fetched dump if it covers index {@code needed}. Otherwise starts a fetch, unless
   * one is running.
   */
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
      LockSupport.parkNanos(RETRY_BACKOFF.toNanos());
      return Optional.empty();
    }
  }

  @Override
  public synchronized void close() {
    thread.shutdownNow();
    try {
      if (!thread.awaitTermination(1, TimeUnit.MINUTES)) {
        LOG.warn("timed out waiting for the catalog dump download to stop");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
