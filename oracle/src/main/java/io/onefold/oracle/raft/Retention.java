package io.onefold.oracle.raft;

import io.onefold.disk.Folders;
import io.onefold.oracle.group.CatalogFolder;
import io.onefold.oracle.group.PeerId;
import io.onefold.oracle.group.Roster;
import io.onefold.oracle.ratis.Replicator;
import io.onefold.oracle.store.Store;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;

/**
 * Decides how much of the log to keep: what other oracles lack, as long as that is not too much.
 */
final class Retention {
  /** The size of log past which an oracle that is away will be given a dump instead. */
  private static final long BYTES_FOR_ABSENT = 64L << 20;

  /** The same for one that answers. It needs the entries that arrive while it reads a dump. */
  private static final long BYTES_FOR_PRESENT = 512L << 20;

  private final Replicator raft;
  private final Store store;
  private final Roster roster;
  private final CatalogFolder folder;

  Retention(Replicator raft, Store store, Roster roster, CatalogFolder folder) {
    this.raft = raft;
    this.store = store;
    this.roster = roster;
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
      long bytes = Folders.size(folder.log());
      Set<PeerId> present = roster.present();
      behind
          .keySet()
          .removeIf(id -> bytes > (present.contains(id) ? BYTES_FOR_PRESENT : bytesForAbsent));
    }
    // The last entry that an oracle has stays too, since the leader names it when it sends the
    // next.
    return raft.trim(behind.values().stream().min(Long::compare).orElse(flushed) - 1);
  }
}
