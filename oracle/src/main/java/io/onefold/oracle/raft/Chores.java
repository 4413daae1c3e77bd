package io.onefold.oracle.raft;

import static java.util.Objects.requireNonNull;

import io.onefold.core.call.Address;
import io.onefold.core.call.Done;
import io.onefold.core.codec.Formats;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a running oracle does by itself, a few times a second. */
final class Chores {
  private static final Logger LOG = LoggerFactory.getLogger(Chores.class);

  private final Desk desk;
  private final CatalogFolder folder;
  private final Roster roster;
  private final Set<PeerId> strangers = new HashSet<>();
  private Future<?> seating = CompletableFuture.completedFuture(Done.DONE);
  private Future<?> trimming = seating;

  Chores(Desk desk, CatalogFolder folder, Roster roster) {
    this.desk = desk;
    this.folder = folder;
    this.roster = roster;
  }

  void run(Standing self) {
    Map<Address, Standing> answers = roster.answers();
    desk.raft().recordOwnCommit();
    warnOfStrangers(self, answers);
    callRoll(self, answers);
    if (seating.isDone() && desk.raft().leadingTerm().isPresent()) {
      Seating.next(self, desk.raft().members(), answers).ifPresent(this::seat);
    }
    if (trimming.isDone()) {
      trimming = desk.retention().trim();
    }
    desk.dumps().expire();
    if (!folder.namesCluster() || folder.format() < Formats.NEWEST) {
      updateLabel();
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

  private void warnOfStrangers(Standing self, Map<Address, Standing> answers) {
    answers.forEach(
        (address, other) -> {
          if (other.group().isPresent()
              && !other.group().equals(self.group())
              && strangers.add(other.id())) {
            LOG.warn(
                "the oracle at {} holds another catalog; it joins this one if its folder is emptied",
                address);
          }
        });
  }

  private void updateLabel() {
    try (Store.Reading reading = desk.store().read()) {
      Epochs.find(reading.view())
          .ifPresent(
              cluster -> {
                folder.nameCluster(cluster.id());
                folder.raiseFormat(cluster.format());
              });
    }
  }

  /** Before a leader stops, it hands over to the member that is furthest along. */
  void handOver(PeerId self) {
    if (desk.raft().leadingTerm().isPresent()) {
      Map<PeerId, Long> others = desk.raft().progress();
      others.remove(self);
      others.keySet().retainAll(desk.raft().members().keySet());
      others.keySet().retainAll(roster.present());
      others.entrySet().stream()
          .max(Map.Entry.comparingByValue())
          .ifPresent(best -> desk.raft().handOver(best.getKey()));
    }
  }
}
