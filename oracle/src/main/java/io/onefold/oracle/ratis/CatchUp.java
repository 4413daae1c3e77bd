package io.onefold.oracle.ratis;

import io.onefold.core.call.Refusal;
import io.onefold.core.call.Threads;
import io.onefold.oracle.group.PeerId;
import io.onefold.oracle.store.Databases;
import io.onefold.oracle.store.Mark;
import io.onefold.oracle.store.Store;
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
final class CatchUp implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CatchUp.class);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(1);

  private final Databases databases;
  private final Store store;
  private final Replicator.DumpSource source;
  private final ExecutorService thread = Threads.pool("catalog-catch-up", 1, 1);
  private @Nullable Future<Optional<Mark>> fetching;

  CatchUp(Databases databases, Store store, Replicator.DumpSource source) {
    this.databases = databases;
    this.store = store;
    this.source = source;
  }

  /** Installs a dump that has arrived and reaches {@code needed}, or sees that one is fetched. */
  synchronized Optional<Mark> advance(PeerId leader, long needed) {
    if (thread.isShutdown() || (fetching != null && !fetching.isDone())) {
      return Optional.empty();
    }
    Optional<Mark> arrived =
        Optional.ofNullable(fetching).flatMap(Refusal::join).filter(mark -> mark.index() >= needed);
    if (arrived.isPresent()) {
      fetching = null;
      databases.promote();
      store.replace(databases.open());
    } else {
      fetching = thread.submit(() -> fetch(leader));
    }
    return arrived;
  }

  private Optional<Mark> fetch(PeerId leader) {
    LOG.info("copying the catalog from oracle {}", leader);
    try (Databases.Incoming incoming = databases.receive()) {
      Mark mark = source.dump(leader, incoming::add);
      incoming.finish(mark, entries -> {});
      return Optional.of(mark);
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
