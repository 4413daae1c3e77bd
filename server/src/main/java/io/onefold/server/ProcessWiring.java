package io.onefold.server;

import static java.util.stream.Collectors.toSet;

import io.onefold.admin.api.Readiness;
import io.onefold.cluster.actor.ActorSystemSettings;
import io.onefold.cluster.actor.AkkaClusterJoiner;
import io.onefold.cluster.format.ClusterFormatUpgrader;
import io.onefold.cluster.format.FormatSurvey;
import io.onefold.cluster.routing.LocalNodeServer;
import io.onefold.cluster.routing.NodeMonitor;
import io.onefold.cluster.routing.NodeRouter;
import io.onefold.cluster.session.LeaseTracker;
import io.onefold.cluster.session.SessionKeeper;
import io.onefold.cluster.tls.ClusterTls;
import io.onefold.cluster.wire.WireClient;
import io.onefold.cluster.wire.WireServer;
import io.onefold.coordinator.BackgroundSchedule;
import io.onefold.coordinator.CoordinatorActorHost;
import io.onefold.coordinator.ForwardingAdminOperations;
import io.onefold.coordinator.context.ClusterContext;
import io.onefold.core.admin.AdminOperations;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.gateway.content.ClusterContentStore;
import io.onefold.node.LocalNodes;
import io.onefold.node.NodeCatchUpWorker;
import io.onefold.node.NodeDependencies;
import io.onefold.node.StorageNode;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.client.CatalogClient;
import io.onefold.oracle.placement.RandomPlacement;
import io.onefold.oracle.service.OracleRaftMember;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.random.RandomGenerator;

/**
 * Creates, wires and starts everything behind a process's HTTP ports. Components are registered
 * with a {@link CloseStack}, which the caller must close, even if the constructor throws.
 */
final class ProcessWiring {
  private static final int COORDINATOR_THREADS = 64;

  /** Randomness for load balancing. It need not be secure, but threads must not contend for it. */
  private static final RandomGenerator PLACEMENT_RANDOM =
      () -> ThreadLocalRandom.current().nextLong();

  final Optional<OracleRaftMember> oracle;
  final CatalogClient catalog;
  final NodeMonitor directory;
  final NodeRouter nodes;
  final LeaseTracker leases = new LeaseTracker();
  final DataKeyHolder keys;
  final StoredBlockCodec packer;
  final ClusterContentStore contents;
  final SessionKeeper sessionKeeper;
  final AdminOperations operations;
  final Readiness readiness;

  private final ServerSettings settings;

  private final LocalNodes local;

  ProcessWiring(
      ServerSettings settings,
      Optional<ClusterTls> tls,
      CloseStack started,
      Clock clock,
      SecureRandom random) {
    this.settings = settings;

    DataFolder folder = started.add(DataFolder.open(settings.data(), random));
    ClusterAdmission.requireOwnCatalog(settings, folder);
    keys = new DataKeyHolder(settings.masterKey().isPresent());
    packer = started.add(new StoredBlockCodec(keys));
    WireClient wire = started.add(new WireClient(tls));
    WireServer streams =
        started.add(WireServer.start(settings.bind(), settings.address().streamPort(), tls));

    if (settings.has(ProcessRole.ORACLE)) {
      OracleRaftMember.Peers peers =
          new OracleRaftMember.Peers(settings.bind(), settings.address(), settings.join());
      oracle =
          Optional.of(
              started.add(
                  OracleRaftMember.start(
                      folder.catalog(),
                      peers,
                      tls,
                      CatalogRuleRegistryFactory.create(),
                      streams,
                      wire,
                      clock,
                      random)));
    } else {
      oracle = Optional.empty();
    }
    catalog = started.add(new CatalogClient(settings.oracles(), oracle, wire, clock, random));

    LocalNodeServer host = new LocalNodeServer();
    directory = started.add(new NodeMonitor(settings.address(), catalog, host, wire));
    sessionKeeper = new SessionKeeper(catalog, leases, directory::learn);
    AkkaClusterJoiner membership = new AkkaClusterJoiner(actorSystemSettings(settings, tls));
    nodes = new NodeRouter(directory, host, membership, wire);
    NodeDependencies nodeContext =
        new NodeDependencies(nodes, sessionKeeper::sessionStatus, packer, clock);
    int minNodes = settings.has(ProcessRole.NODE) ? settings.nodes() : 0;
    local =
        started.add(
            LocalNodes.open(
                folder.nodes(), minNodes, settings.nodeCapacity(), nodeContext, random));
    local.hosted().forEach(host::add);
    started.add(host);
    FolderFormats formats = new FolderFormats(folder, local);
    FormatSurvey survey =
        new FormatSurvey(settings.address(), folder.label().id(), formats::lowest, wire);
    survey.serve(streams);

    ExecutorService threads =
        Threads.pool("coordinator-nodes", COORDINATOR_THREADS, Short.MAX_VALUE);
    started.onClose(threads::shutdownNow);
    ClusterContext context = new ClusterContext(catalog, nodes, directory, leases, clock, threads);
    BackgroundSchedule schedule =
        new BackgroundSchedule(
            settings.dedupEvery(), settings.scrubEvery(), settings.grace(), settings.repairAfter());
    ClusterFormatUpgrader upgrade =
        new ClusterFormatUpgrader(
            catalog, directory, survey, settings.oracles(), membership::members);
    contents =
        started.add(
            new ClusterContentStore(
                catalog,
                nodes,
                directory,
                new RandomPlacement(directory, PLACEMENT_RANDOM),
                leases,
                packer,
                random));
    CoordinatorActorHost coordinator =
        new CoordinatorActorHost(context, schedule, catalog::compact, upgrade, contents::copy);
    operations = new ForwardingAdminOperations(context, coordinator, catalog::backUp, upgrade);

    directory.start();
    started
        .add(sessionKeeper)
        .start(
            new ClusterAdmission(
                settings,
                folder,
                local,
                formats,
                catalog,
                upgrade,
                new DataKeyLoader(settings, keys, catalog, random),
                () -> host.serve(streams),
                random));
    started.add(new NodeCatchUpWorker(local.all(), catalog, sessionKeeper::wasAdmitted)).start();
    started.add(membership).start(List.of(host, coordinator), this::leaderIfAdmitted);
    started.add(coordinator);
    readiness = new ProcessReadiness(settings, sessionKeeper, oracle, membership, local, directory);
  }

  private static ActorSystemSettings actorSystemSettings(
      ServerSettings settings, Optional<ClusterTls> tls) {
    Set<String> roles =
        settings.roles().stream()
            .map(role -> role.name().toLowerCase(Locale.ROOT))
            .collect(toSet());
    return new ActorSystemSettings(
        settings.bind(), settings.address(), settings.join(), roles, tls);
  }

  /** How many of this process's nodes have yet to finish the rebuild of their index. */
  long rebuildingNodes() {
    return local.all().stream().filter(StorageNode::isRebuilding).count();
  }

  private Optional<ProcessAddress> leaderIfAdmitted() {
    if (!sessionKeeper.wasAdmitted()) {
      return Optional.empty();
    }
    return settings.join().isEmpty() ? Optional.of(settings.address()) : catalog.leader();
  }
}
