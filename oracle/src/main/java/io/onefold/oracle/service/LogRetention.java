package io.onefold.oracle.service;

import io.onefold.disk.DurableFiles;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.membership.PeerDiscovery;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.replication.RaftReplicator;
import io.onefold.oracle.store.CatalogStore;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;

/**
 * Purges the Raft log, but keeps the entries that other oracles lack, up to a size limit.
 * Thread-safe. The returned futures report a failed purge.
 */
final class LogRetention {
  /** Above this log size, an unreachable oracle must catch up from a dump instead. */
  private static final long BYTES_FOR_UNREACHABLE = 64L << 20;

  /**
   * The limit for a reachable oracle, which needs the entries that arrive while it reads a dump.
   */
  private static final long BYTES_FOR_REACHABLE = 512L << 20;

  private final RaftReplicator raft;
  private final CatalogStore store;
  private final PeerDiscovery discovery;
  private final CatalogFolder folder;

  LogRetention(
      RaftReplicator raft, CatalogStore store, PeerDiscovery discovery, CatalogFolder folder) {
    this.raft = raft;
    this.store = store;
    this.discovery = discovery;
    this.folder = folder;
  }

  Future<?> trim() {
    return trim(BYTES_FOR_UNREACHABLE);
  }

  /** Keeps no entries for unreachable oracles. */
  Future<?> trimIgnoringUnreachable() {
    return trim(0);
  }

  private Future<?> trim(long bytesForUnreachable) {
    long flushed = store.flushed().index();
    Map<PeerId, Long> behind = raft.progress();
    behind.remove(folder.id());
    behind.values().removeIf(index -> index >= flushed);
    if (!behind.isEmpty()) {
      long bytes = DurableFiles.size(folder.log());
      Set<PeerId> present = discovery.present();
      behind
          .keySet()
          .removeIf(
              id -> bytes > (present.contains(id) ? BYTES_FOR_REACHABLE : bytesForUnreachable));
    }
    // Keep each oracle's last entry too: the next append refers to it as the previous entry.
    return raft.trim(behind.values().stream().min(Long::compare).orElse(flushed) - 1);
  }
}
