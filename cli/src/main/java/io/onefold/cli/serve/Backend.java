package io.onefold.cli.serve;

import static java.util.stream.Collectors.toSet;

import io.onefold.cluster.actor.Membership;
import io.onefold.cluster.actor.Seat;
import io.onefold.cluster.format.FormatSurvey;
import io.onefold.cluster.format.FormatUpgrade;
import io.onefold.cluster.route.NodeHost;
import io.onefold.cluster.route.NodeWatch;
import io.onefold.cluster.route.Router;
import io.onefold.cluster.session.Pins;
import io.onefold.cluster.session.Presence;
import io.onefold.cluster.tls.Tls;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.coordinator.ClusterOperations;
import io.onefold.coordinator.Coordinator;
import io.onefold.coordinator.Schedule;
import io.onefold.coordinator.reach.Links;
import io.onefold.core.admin.Operations;
import io.onefold.core.admin.Readiness;
import io.onefold.core.block.Packer;
import io.onefold.core.call.Address;
import io.onefold.core.call.Reason;
import io.onefold.core.call.Threads;
import io.onefold.node.LocalNodes;
import io.onefold.node.StorageNode;
import io.onefold.node.Surroundings;
import io.onefold.oracle.CatalogRules;
import io.onefold.oracle.raft.CatalogClient;
import io.onefold.oracle.raft.Oracle;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;

/** Everything behind a process's HTTP ports, wired together and started. */
final class Backend implements Readiness {
  private static final int COORDINATOR_THREADS = 64;

  final Optional<Oracle> oracle;
  final CatalogClient catalog;
  final NodeWatch directory;
  final Router nodes;
  final Pins leases = new Pins();
  final Packer packer;
  final Presence presence;
  final Operations operations;

  private final Settings settings;
  private final Membership membership;
  private final LocalNodes local;

  Backend(Settings settings, Running running, Clock clock, SecureRandom random) {
    this.settings = settings;
    Optional<Tls> tls = settings.tlsDir().map(Tls::load);
    DataFolder folder = running.add(DataFolder.open(settings.data(), random));
    Admission.requireOwnCatalog(settings, folder);
    packer = running.add(new Packer());
    WireClient wire = running.add(new WireClient(tls));
    WireServer streams =
        running.add(WireServer.start(settings.bind(), settings.address().streamPort(), tls));

    if (settings.has(Role.ORACLE)) {
      Oracle.Peers peers = new Oracle.Peers(settings.bind(), settings.address(), settings.join());
      oracle =
          Optional.of(
              running.add(
                  Oracle.start(
                      folder.catalog(),
                      peers,
                      tls,
                      CatalogRules.create(),
                      streams,
                      wire,
                      clock,
                      random)));
    } else {
      oracle = Optional.empty();
    }
    catalog = running.add(new CatalogClient(settings.oracles(), oracle, wire, clock, random));

    NodeHost host = new NodeHost();
    directory = running.add(new NodeWatch(settings.address(), catalog, host, wire));
    presence = new Presence(catalog, leases, directory::learn);
    membership = new Membership(seat(settings, tls));
    nodes = new Router(directory, host, membership, wire);
    Surroundings around = new Surroundings(nodes, presence::standing, packer, clock);
    int atLeast = settings.has(Role.NODE) ? settings.nodes() : 0;
    local =
        running.add(
            LocalNodes.open(folder.nodes(), atLeast, settings.nodeCapacity(), around, random));
    local.hosted().forEach(host::add);
    running.add(host);
    FolderFormats formats = new FolderFormats(folder, local);
    FormatSurvey survey =
        new FormatSurvey(settings.address(), folder.label().id(), formats::lowest, wire);
    survey.serve(streams);

    ExecutorService threads =
        Threads.pool("coordinator-nodes", COORDINATOR_THREADS, Short.MAX_VALUE);
    running.onClose(threads::shutdownNow);
    Links links = new Links(catalog, nodes, directory, leases, clock, threads);
    Schedule schedule =
        new Schedule(
            settings.dedupEvery(), settings.scrubEvery(), settings.grace(), settings.repairAfter());
    FormatUpgrade upgrade =
        new FormatUpgrade(catalog, directory, survey, settings.oracles(), membership::members);
    Coordinator coordinator = new Coordinator(links, schedule, catalog::compact, upgrade);
    operations = new ClusterOperations(links, coordinator, catalog::backUp, upgrade);

    directory.start();
    running
        .add(presence)
        .start(
            new Admission(
                settings,
                folder,
                local,
                formats,
                catalog,
                upgrade,
                () -> host.serve(streams),
                random));
    running.add(membership).start(List.of(host, coordinator), this::leaderIfAdmitted);
    running.add(coordinator);
  }

  private static Seat seat(Settings settings, Optional<Tls> tls) {
    Set<String> roles =
        settings.roles().stream()
            .map(role -> role.name().toLowerCase(Locale.ROOT))
            .collect(toSet());
    return new Seat(settings.bind(), settings.address(), settings.join(), roles, tls);
  }

  private Optional<Address> leaderIfAdmitted() {
    if (!presence.wasAdmitted()) {
      return Optional.empty();
    }
    return settings.join().isEmpty() ? Optional.of(settings.address()) : catalog.leader();
  }

  /** A full cluster is still ready: it serves reads, and the deletes that make room. */
  @Override
  public List<String> obstacles() {
    List<String> obstacles = new ArrayList<>();
    Optional<String> outOfTouch = presence.obstacle();
    outOfTouch.ifPresent(obstacles::add);
    oracle
        .flatMap(Oracle::obstacle)
        .ifPresent(cause -> obstacles.add("this process's oracle is not ready: " + cause));
    if (outOfTouch.isPresent()) {
      return obstacles;
    }
    if (!membership.isMember()) {
      obstacles.add("joining the cluster");
    }
    for (StorageNode node : local.all()) {
      node.report(false)
          .fault()
          .ifPresent(fault -> obstacles.add("node " + node.id() + " takes no changes: " + fault));
    }
    if (settings.has(Role.GATEWAY)) {
      directory
          .topology()
          .obstacleToWrites()
          .filter(refusal -> refusal.reason() != Reason.FULL)
          .ifPresent(refusal -> obstacles.add(refusal.getMessage()));
    }
    return obstacles;
  }
}
