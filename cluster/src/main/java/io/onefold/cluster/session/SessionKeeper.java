package io.onefold.cluster.session;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterState;
import io.onefold.core.topology.SessionStatus;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens the process's session, keeps it alive, and tells the catalog how far the fence may go. */
public final class SessionKeeper implements AutoCloseable {
  /** What the catalog was last told. */
  private record Session(long process, Epoch opened, Epoch pin, ClusterState state) {}

  private static final Logger LOG = LoggerFactory.getLogger(SessionKeeper.class);
  private static final Duration PERIOD = Duration.ofMillis(250);
  private static final Duration SILENCE = Duration.ofSeconds(3);

  private final Catalog catalog;
  private final LeaseTracker leases;
  private final Consumer<ClusterState> learner;
  private final CompletableFuture<Refusal> failure = new CompletableFuture<>();
  private @Nullable Thread beats;
  private volatile @Nullable Session session;
  private volatile @Nullable SessionStatus sessionStatus;
  private volatile String trouble = "waiting for the catalog";
  private volatile long heardAtNanos = System.nanoTime();

  /** The learner sees each state before any lease has its epoch. */
  public SessionKeeper(Catalog catalog, LeaseTracker leases, Consumer<ClusterState> learner) {
    this.catalog = catalog;
    this.leases = leases;
    this.learner = learner;
  }

  public void start(SessionOwner owner) {
    beats = Threads.named("presence").newThread(() -> keep(owner));
    beats.start();
  }

  /** Completes if the process must not be part of this cluster. */
  public CompletableFuture<Refusal> failure() {
    return failure;
  }

  public boolean wasAdmitted() {
    return sessionStatus != null;
  }

  public SessionStatus sessionStatus() {
    SessionStatus now = sessionStatus;
    if (now == null) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "the node's process has not reached the catalog yet");
    }
    return now;
  }

  /** Why the process is out of touch with the catalog, if it is. */
  public Optional<String> obstacle() {
    if (!trouble.isEmpty()) {
      return Optional.of(trouble);
    }
    return System.nanoTime() - heardAtNanos > SILENCE.toNanos()
        ? Optional.of("the catalog does not answer; it needs a majority of the oracles")
        : Optional.empty();
  }

  private void keep(SessionOwner owner) {
    while (!Thread.currentThread().isInterrupted() && !failure.isDone()) {
      try {
        if (heartbeat(owner)) {
          heardAtNanos = System.nanoTime();
          trouble = "";
        }
      } catch (RuntimeException e) {
        Refusal refusal = Refusal.from(e);
        trouble = refusal.getMessage();
        if (refusal.reason() == RefusalReason.FOREIGN
            || refusal.reason() == RefusalReason.INVALID) {
          sessionStatus = null;
          failure.complete(refusal);
        }
      }
      LockSupport.parkNanos(session == null ? PERIOD.toNanos() / 5 : PERIOD.toNanos());
    }
  }

  /** One round of what {@link #start} repeats. Answers whether the process has a session. */
  public boolean heartbeat(SessionOwner owner) {
    Optional<ClusterState> found = catalog.query(new ClusterQuery.State());
    Session last = session;
    if (last != null
        && found.isPresent()
        && follows(found.get(), last.state())
        && renew(owner, last, found.get())) {
      return true;
    }
    session = null;
    if (!owner.checkCluster(found)) {
      trouble = "waiting for an oracle to found the cluster";
      return false;
    }
    ClusterChange.OpenSession application = owner.openSessionRequest();
    ClusterState state = catalog.change(application);
    owner.adoptFormat(state.format());
    if (state.deletesHeld()) {
      LOG.warn("the catalog was restored; nodes delete nothing until `onefold catalog accept`");
    }
    sessionStatus = new SessionStatus(state.epoch(), state.deletesHeld());
    learner.accept(state);
    leases.begin(state.epoch());
    session = new Session(application.process(), state.epoch(), state.epoch(), state);
    owner.onSessionOpened();
    return true;
  }

  private static boolean follows(ClusterState state, ClusterState earlier) {
    return state.id().equals(earlier.id())
        && state.format() >= earlier.format()
        && state.epoch().incarnation() == earlier.epoch().incarnation()
        && !state.epoch().isBefore(earlier.epoch());
  }

  /** Answers false if the session has ended. */
  private boolean renew(SessionOwner owner, Session last, ClusterState state) {
    owner.adoptFormat(state.format());
    learner.accept(state);
    Epoch pin = leases.advance(state.epoch());
    if (!pin.equals(last.pin()) || !state.epoch().equals(last.state().epoch())) {
      try {
        catalog.change(
            new ClusterChange.RenewSession(last.process(), last.opened(), pin, state.epoch()));
      } catch (Refusal refusal) {
        if (refusal.reason() == RefusalReason.MISSING) {
          return false;
        }
        throw refusal;
      }
    }
    session = new Session(last.process(), last.opened(), pin, state);
    sessionStatus = new SessionStatus(state.epoch(), state.deletesHeld());
    return true;
  }

  /** Ends the session, if the catalog is in reach, so that the fence need not wait for it. */
  @Override
  public void close() {
    if (beats != null) {
      Threads.stop(beats);
    }
    Session last = session;
    if (last != null && obstacle().isEmpty()) {
      try {
        catalog.change(new ClusterChange.CloseSession(last.process(), last.opened()));
      } catch (Refusal e) {
        LOG.debug("the session is left to expire", e);
      }
    }
  }
}
