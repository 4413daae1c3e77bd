package io.onefold.oracle.service;

import static java.util.Objects.requireNonNull;

import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.membership.MembershipChangePlanner;
import io.onefold.oracle.membership.PeerDiscovery;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.membership.PeerStatus;
import io.onefold.oracle.session.ClusterStateTable;
import io.onefold.oracle.store.CatalogStore;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a running oracle does by itself, a few times a second. */
final class GroupMaintenance {
  private static final Logger LOG = LoggerFactory.getLogger(GroupMaintenance.class);

  private final CatalogService service;
  private final CatalogFolder folder;
  private final PeerDiscovery discovery;
  private final Set<PeerId> strangers = new HashSet<>();
  private Future<?> seating = CompletableFuture.completedFuture(Done.DONE);
  private Future<?> trimming = seating;

  GroupMaintenance(CatalogService service, CatalogFolder folder, PeerDiscovery discovery) {
    this.service = service;
    this.folder = folder;
    this.discovery = discovery;
  }

  void run(PeerStatus self) {
    Map<ProcessAddress, PeerStatus> answers = discovery.answers();
    service.raft().recordOwnCommit();
    warnOfStrangers(self, answers);
    callRoll(self, answers);
    if (seating.isDone() && service.raft().leadingTerm().isPresent()) {
      MembershipChangePlanner.next(self, service.raft().members(), answers).ifPresent(this::seat);
    }
    if (trimming.isDone()) {
      trimming = service.retention().trim();
    }
    service.dumps().expire();
    if (!folder.namesCluster() || folder.format() < Formats.NEWEST) {
      updateLabel();
    }
  }

  /** A member that is not on the join list is looked for where it was, until it loses its seat. */
  private void callRoll(PeerStatus self, Map<ProcessAddress, PeerStatus> answers) {
    Map<PeerId, ProcessAddress> elsewhere = service.raft().members();
    elsewhere.remove(self.id());
    self.join().stream()
        .filter(answers::containsKey)
        .forEach(address -> elsewhere.remove(requireNonNull(answers.get(address)).id()));
    Set<ProcessAddress> where = new HashSet<>(self.join());
    where.addAll(elsewhere.values());
    discovery.poll(where);
  }

  private void seat(Map<PeerId, ProcessAddress> members) {
    LOG.info("changing the catalog's oracles to {}", members);
    seating = service.raft().seat(members);
  }

  private void warnOfStrangers(PeerStatus self, Map<ProcessAddress, PeerStatus> answers) {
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
    try (CatalogStore.ReadView reading = service.store().read()) {
      ClusterStateTable.find(reading.view())
          .ifPresent(
              cluster -> {
                folder.nameCluster(cluster.id());
                folder.raiseFormat(cluster.format());
              });
    }
  }

  /** Before a leader stops, it hands over to the member that is furthest along. */
  void handOver(PeerId self) {
    if (service.raft().leadingTerm().isPresent()) {
      Map<PeerId, Long> others = service.raft().progress();
      others.remove(self);
      others.keySet().retainAll(service.raft().members().keySet());
      others.keySet().retainAll(discovery.present());
      others.entrySet().stream()
          .max(Map.Entry.comparingByValue())
          .ifPresent(best -> service.raft().handOver(best.getKey()));
    }
  }
}
