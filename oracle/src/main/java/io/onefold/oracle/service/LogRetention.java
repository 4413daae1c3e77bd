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
 * Decides how much of the log to keep: what other oracles lack, as long as that is not too much.
 */
final class LogRetention {
  /** The size of log past which an oracle that is away will be given a dump instead. */
  private static final long BYTES_FOR_ABSENT = 64L << 20;

  /** The same for one that answers. It needs the entries that arrive while it reads a dump. */
  private static final long BYTES_FOR_PRESENT = 512L << 20;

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
    return trim(BYTES_FOR_ABSENT);
  }

  /** Keeps nothing for oracles that are away. */
  Future<?> trimClosely() {
    return trim(0);
  }

  private Future<?> trim(long bytesForAbsent) {
    long flushed = store.flushed().index();
    Map<PeerId, Long> behind = raft.progress();
    behind.remove(folder.id());
    behind.values().removeIf(index -> index >= flushed);
    if (!behind.isEmpty()) {
      long bytes = DurableFiles.size(folder.log());
      Set<PeerId> present = discovery.present();
      behind
          .keySet()
          .removeIf(id -> bytes > (present.contains(id) ? BYTES_FOR_PRESENT : bytesForAbsent));
    }
    // The last entry that an oracle has stays too, since the leader names it when it sends the
    // next.
    return raft.trim(behind.values().stream().min(Long::compare).orElse(flushed) - 1);
  }
}
