package io.onefold.oracle.raft;

import static java.util.Objects.requireNonNull;

import io.onefold.core.call.Address;
import io.onefold.core.call.Done;
import io.onefold.disk.Folders;
import io.onefold.oracle.group.CatalogFolder;
import io.onefold.oracle.group.PeerId;
import io.onefold.oracle.group.Roster;
import io.onefold.oracle.group.Seating;
import io.onefold.oracle.group.Standing;
import io.onefold.oracle.session.Epochs;
import io.onefold.oracle.store.Store;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a running oracle does by itself, a few times a second. */
final class Chores {
  private static final Logger LOG = LoggerFactory.getLogger(Chores.class);

  /** How long the log may grow for an oracle that is away, and for one that is catching up. */
  private static final long BYTES_FOR_ABSENT = 64L << 20;

  private static final long BYTES_FOR_PRESENT = 512L << 20;

  private final Desk desk;
  private final CatalogFolder folder;
  private final Roster roster;
  private Future<?> seating = CompletableFuture.completedFuture(Done.DONE);
  private Future<?> trimming = seating;

  Chores(Desk desk, CatalogFolder folder, Roster roster) {
    this.desk = desk;
    this.folder = folder;
    this.roster = roster;
  }

  void run(Standing self) {
    Map<Address, Standing> answers = roster.answers();
    Set<PeerId> present = answers.values().stream().map(Standing::id).collect(Collectors.toSet());
    callRoll(self, answers);
    if (seating.isDone() && desk.raft().leadingTerm().isPresent()) {
      Seating.next(self, desk.raft().members(), answers).ifPresent(this::seat);
    }
    if (trimming.isDone()) {
      trimming = desk.raft().trim(neededFrom(self.id(), present));
    }
    desk.dumps().expire();
    if (!folder.namesCluster()) {
      nameCluster();
    }
  }

  /** A member that is not on the join list is looked for where it was, until it loses its seat. */
  private void callRoll(Standing self, Map<Address, Standing> answers) {
    Map<PeerId, Address> elsewhere = desk.raft().members();
    elsewhere.remove(self.id());
    self.join().stream()
        .filter(answers::containsKey)
        .forEach(address -> elsewhere.remove(requireNonNull(answers.get(address)).id()));
    Set<Address> where = new HashSet<>(self.join());
    where.addAll(elsewhere.values());
    roster.callRoll(where);
  }

  private void seat(Map<PeerId, Address> members) {
    LOG.info("changing the catalog's oracles to {}", members);
    seating = desk.raft().seat(members);
  }

  /** The first entry that another oracle may still be sent, rather than a whole dump. */
  private long neededFrom(PeerId self, Set<PeerId> present) {
    Map<PeerId, Long> behind = desk.raft().progress();
    long flushed = desk.store().flushed().index();
    behind.remove(self);
    behind.values().removeIf(index -> index >= flushed);
    if (!behind.isEmpty()) {
      long bytes = Folders.size(folder.log());
      behind
          .keySet()
          .removeIf(id -> bytes > (present.contains(id) ? BYTES_FOR_PRESENT : BYTES_FOR_ABSENT));
    }
    return behind.values().stream().mapToLong(index -> index - 1).min().orElse(flushed);
  }

  private void nameCluster() {
    try (Store.Reading reading = desk.store().read()) {
      Epochs.find(reading.view()).ifPresent(cluster -> folder.nameCluster(cluster.id()));
    }
  }

  /** Before a leader stops, it hands over to the member that is furthest along. */
  void handOver(PeerId self) {
    if (desk.raft().leadingTerm().isPresent()) {
      Map<PeerId, Long> others = desk.raft().progress();
      others.remove(self);
      others.keySet().retainAll(desk.raft().members().keySet());
      others.keySet().retainAll(roster.answers().values().stream().map(Standing::id).toList());
      others.entrySet().stream()
          .max(Map.Entry.comparingByValue())
          .ifPresent(best -> desk.raft().handOver(best.getKey()));
    }
  }
}
