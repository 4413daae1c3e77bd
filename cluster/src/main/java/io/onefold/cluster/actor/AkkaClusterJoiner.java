package io.onefold.cluster.actor;

import static java.util.Objects.requireNonNull;

import akka.actor.CoordinatedShutdown;
import akka.actor.typed.ActorSystem;
import akka.cluster.Cluster;
import akka.cluster.MemberStatus;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps an actor system running, and in the one Akka cluster.
 *
 * <p>The catalog has one leader, which decides which cluster that is: only the leader's process may
 * create one, and all others join through it. A system that was downed, or that finds itself in a
 * cluster without the leader, is replaced by a new one.
 *
 * <p>A background thread does this, and retries after any failure. Once started, any thread may
 * query the membership.
 */
public final class AkkaClusterJoiner implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AkkaClusterJoiner.class);
  private static final Duration CHECK_INTERVAL = Duration.ofMillis(100);
  private static final Duration LEADER_ABSENCE_TIMEOUT = Duration.ofSeconds(30);
  private static final Duration LEAVE_TIMEOUT = Duration.ofSeconds(12);

  private final ActorSystemSettings settings;
  private final Thread monitorThread = Threads.named("membership").newThread(this::monitorLoop);
  private List<ActorSpawner> hosts = List.of();
  private Supplier<Optional<ProcessAddress>> leader = Optional::empty;
  private volatile @Nullable ActorSystem<Void> system;
  private volatile boolean closed;
  private Optional<ProcessAddress> joinedThrough = Optional.empty();
  private long leaderSeenAtNanos;

  public AkkaClusterJoiner(ActorSystemSettings settings) {
    this.settings = settings;
  }

  /** {@code leader} supplies the catalog's leader, and is empty until this process is admitted. */
  public void start(List<ActorSpawner> hosts, Supplier<Optional<ProcessAddress>> leader) {
    this.hosts = hosts;
    this.leader = leader;
    system = ActorSystems.create(settings, hosts);
    monitorThread.start();
  }

  public ActorSystem<Void> system() {
    ActorSystem<Void> current = system;
    if (current == null || current.getWhenTerminated().toCompletableFuture().isDone()) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "this process is joining the cluster");
    }
    return current;
  }

  public boolean isMember() {
    ActorSystem<Void> current = system;
    return current != null && Cluster.get(current).selfMember().status().equals(MemberStatus.up());
  }

  /** The processes in the Akka cluster; none while this one is outside it. */
  public List<ProcessAddress> members() {
    ActorSystem<Void> current = system;
    if (current == null) {
      return List.of();
    }
    return StreamSupport.stream(Cluster.get(current).state().getMembers().spliterator(), false)
        .map(member -> ActorSystems.processAt(member.address()))
        .toList();
  }

  private void monitorLoop() {
    while (!closed) {
      try {
        checkMembership(requireNonNull(system));
      } catch (RuntimeException e) {
        LOG.warn("cannot rejoin the cluster yet: {}", Refusal.from(e).getMessage());
        LockSupport.parkNanos(CHECK_INTERVAL.multipliedBy(10).toNanos());
      }
      LockSupport.parkNanos(CHECK_INTERVAL.toNanos());
    }
  }

  private void checkMembership(ActorSystem<Void> current) {
    if (current.getWhenTerminated().toCompletableFuture().isDone()) {
      LOG.info("rejoining the cluster");
      system = ActorSystems.create(settings, hosts);
      joinedThrough = Optional.empty();
      return;
    }
    Cluster cluster = Cluster.get(current);
    if (cluster.isTerminated()) {
      ActorSystems.stop(current);
      return;
    }
    Optional<ProcessAddress> currentLeader = leader.get();
    boolean outside = cluster.selfMember().status().equals(MemberStatus.removed());
    if (outside && currentLeader.isPresent() && !currentLeader.equals(joinedThrough)) {
      cluster.joinSeedNodes(seeds(currentLeader.get()));
      joinedThrough = currentLeader;
    }
    if (outside || currentLeader.isEmpty() || hasMember(cluster, currentLeader.get())) {
      leaderSeenAtNanos = System.nanoTime();
    } else if (System.nanoTime() - leaderSeenAtNanos > LEADER_ABSENCE_TIMEOUT.toNanos()) {
      LOG.warn("this process is in an Akka cluster without the catalog's leader, and leaves it");
      ActorSystems.stop(current);
    }
  }

  /** Akka lets the first seed create a cluster when no other seed is in one. */
  private List<akka.actor.Address> seeds(ProcessAddress catalogLeader) {
    Stream<ProcessAddress> others =
        catalogLeader.equals(settings.self()) ? settings.oracles().stream() : Stream.empty();
    return Stream.concat(Stream.of(catalogLeader), others)
        .distinct()
        .map(ActorSystems::addressOf)
        .toList();
  }

  private static boolean hasMember(Cluster cluster, ProcessAddress process) {
    return StreamSupport.stream(cluster.state().getMembers().spliterator(), false)
        .anyMatch(member -> member.address().equals(ActorSystems.addressOf(process)));
  }

  /** Leaves the cluster, which hands the daemon over, and stops the system. */
  @Override
  public void close() {
    closed = true;
    try {
      monitorThread.join();
      ActorSystem<Void> current = system;
      if (current != null) {
        if (isMember() && !settings.oracles().isEmpty()) {
          leave(current);
        }
        ActorSystems.stop(current);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void leave(ActorSystem<Void> current) {
    if (!ActorSystems.isDoneWithin(
        CoordinatedShutdown.get(current).runAll(CoordinatedShutdown.clusterLeavingReason()),
        LEAVE_TIMEOUT)) {
      LOG.warn("could not leave the cluster gracefully before the timeout");
    }
  }
}
