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
import io.onefold.oracle.session.ClusterRecordTable;
import io.onefold.oracle.store.CatalogStore;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An oracle's periodic tasks: peer discovery, membership changes, log purging, dump expiry and
 * updates of the folder's label. Not thread-safe: {@link OracleRaftMember} calls it under its lock,
 * and handles its failures.
 */
final class GroupMaintenance {
  private static final Logger LOG = LoggerFactory.getLogger(GroupMaintenance.class);

  private final CatalogService service;
  private final CatalogFolder folder;
  private final PeerDiscovery discovery;
  private final Set<PeerId> foreignPeers = new HashSet<>();
  private Future<?> membershipChange = CompletableFuture.completedFuture(Done.DONE);
  private Future<?> trimming = membershipChange;

  GroupMaintenance(CatalogService service, CatalogFolder folder, PeerDiscovery discovery) {
    this.service = service;
    this.folder = folder;
    this.discovery = discovery;
  }

  void run(PeerStatus self) {
    Map<ProcessAddress, PeerStatus> answers = discovery.answers();
    service.raft().recordOwnCommit();
    warnOfForeignPeers(self, answers);
    pollPeers(self, answers);
    if (membershipChange.isDone() && service.raft().leadingTerm().isPresent()) {
      MembershipChangePlanner.next(self, service.raft().members(), answers)
          .ifPresent(this::changeMembership);
    }
    if (trimming.isDone()) {
      trimming = service.retention().trim();
    }
    service.dumps().expire();
    if (!folder.hasClusterId() || folder.format() < Formats.NEWEST) {
      updateLabel();
    }
  }

  /** Polls the join list, and the last address of each member that was not found on that list. */
  private void pollPeers(PeerStatus self, Map<ProcessAddress, PeerStatus> answers) {
    Map<PeerId, ProcessAddress> elsewhere = service.raft().members();
    elsewhere.remove(self.id());
    self.join().stream()
        .filter(answers::containsKey)
        .forEach(address -> elsewhere.remove(requireNonNull(answers.get(address)).id()));
    Set<ProcessAddress> where = new HashSet<>(self.join());
    where.addAll(elsewhere.values());
    discovery.poll(where);
  }

  private void changeMembership(Map<PeerId, ProcessAddress> members) {
    LOG.info("changing the catalog's oracles to {}", members);
    membershipChange = service.raft().changeMembership(members);
  }

  private void warnOfForeignPeers(PeerStatus self, Map<ProcessAddress, PeerStatus> answers) {
    answers.forEach(
        (address, other) -> {
          if (other.group().isPresent()
              && !other.group().equals(self.group())
              && foreignPeers.add(other.id())) {
            LOG.warn(
                "the oracle at {} holds another catalog; it joins this one if its folder is emptied",
                address);
          }
        });
  }

  private void updateLabel() {
    try (CatalogStore.ReadView readView = service.store().read()) {
      ClusterRecordTable.find(readView.view())
          .ifPresent(
              cluster -> {
                folder.saveClusterId(cluster.id());
                folder.raiseFormat(cluster.format());
              });
    }
  }

  /** Before a leader stops, transfers leadership to the most up-to-date reachable member. */
  void transferLeadership(PeerId self) {
    if (service.raft().leadingTerm().isPresent()) {
      Map<PeerId, Long> others = service.raft().progress();
      others.remove(self);
      others.keySet().retainAll(service.raft().members().keySet());
      others.keySet().retainAll(discovery.present());
      others.entrySet().stream()
          .max(Map.Entry.comparingByValue())
          .ifPresent(best -> service.raft().transferLeadership(best.getKey()));
    }
  }
}
