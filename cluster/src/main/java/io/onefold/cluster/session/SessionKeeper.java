package io.onefold.cluster.session;

import io.onefold.core.catalog.Catalog;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.core.topology.ClusterRecord;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens the process's session, keeps it alive, and tells the catalog how far the fence may go.
 *
 * <p>One background thread sends the heartbeats, and any thread may read the status. A failed
 * heartbeat is retried, unless it is refused as {@code FOREIGN} or {@code INVALID}: that completes
 * {@link #failure}.
 */
public final class SessionKeeper implements AutoCloseable {
  /** The session as it was last opened or renewed. */
  private record Session(long process, Epoch opened, Epoch pin, ClusterRecord state) {}

  private static final Logger LOG = LoggerFactory.getLogger(SessionKeeper.class);
  private static final Duration HEARTBEAT_INTERVAL = Duration.ofMillis(250);
  private static final Duration CATALOG_TIMEOUT = Duration.ofSeconds(3);

  private final Catalog catalog;
  private final LeaseTracker leases;
  private final Consumer<ClusterRecord> stateListener;
  private final CompletableFuture<Refusal> failure = new CompletableFuture<>();
  private @Nullable Thread heartbeatThread;
  private volatile @Nullable Session session;
  private volatile @Nullable AcknowledgedCatalogState sessionStatus;
  private volatile String lastError = "waiting for the catalog";
  private volatile long lastHeartbeatAtNanos = System.nanoTime();

  /** {@code stateListener} receives each state before any lease has its epoch. */
  public SessionKeeper(
      Catalog catalog, LeaseTracker leases, Consumer<ClusterRecord> stateListener) {
    this.catalog = catalog;
    this.leases = leases;
    this.stateListener = stateListener;
  }

  public void start(SessionCallbacks owner) {
    heartbeatThread = Threads.named("presence").newThread(() -> heartbeatLoop(owner));
    heartbeatThread.start();
  }

  /** Completes if the process must not be part of this cluster. */
  public CompletableFuture<Refusal> failure() {
    return failure;
  }

  public boolean wasAdmitted() {
    return sessionStatus != null;
  }

  public AcknowledgedCatalogState sessionStatus() {
    AcknowledgedCatalogState now = sessionStatus;
    if (now == null) {
      throw new Refusal(
          RefusalReason.UNAVAILABLE, "the node's process has not reached the catalog yet");
    }
    return now;
  }

  /** Why the process has no working session with the catalog, or empty if it has one. */
  public Optional<String> notReadyReason() {
    if (!lastError.isEmpty()) {
      return Optional.of(lastError);
    }
    return System.nanoTime() - lastHeartbeatAtNanos > CATALOG_TIMEOUT.toNanos()
        ? Optional.of("the catalog does not answer; it needs a majority of the oracles")
        : Optional.empty();
  }

  private void heartbeatLoop(SessionCallbacks owner) {
    while (!Thread.currentThread().isInterrupted() && !failure.isDone()) {
      try {
        if (heartbeat(owner)) {
          lastHeartbeatAtNanos = System.nanoTime();
          lastError = "";
        }
      } catch (RuntimeException e) {
        Refusal refusal = Refusal.from(e);
        lastError = refusal.getMessage();
        if (refusal.reason() == RefusalReason.FOREIGN
            || refusal.reason() == RefusalReason.INVALID) {
          sessionStatus = null;
          failure.complete(refusal);
        }
      }
      LockSupport.parkNanos(
          session == null ? HEARTBEAT_INTERVAL.toNanos() / 5 : HEARTBEAT_INTERVAL.toNanos());
    }
  }

  /**
   * Opens or renews the session once; {@link #start} repeats this. Returns whether the process has
   * a session.
   */
  public boolean heartbeat(SessionCallbacks owner) {
    Optional<ClusterRecord> found = catalog.query(new ClusterQuery.State());
    Session last = session;
    if (last != null
        && found.isPresent()
        && follows(found.get(), last.state())
        && renew(owner, last, found.get())) {
      return true;
    }
    session = null;
    if (!owner.checkCluster(found)) {
      lastError = "waiting for an oracle to found the cluster";
      return false;
    }
    ClusterChange.OpenSession request = owner.openSessionRequest();
    ClusterRecord state = catalog.change(request);
    owner.adoptFormat(state.format());
    if (state.deletesHeld()) {
      LOG.warn("the catalog was restored; nodes delete nothing until `onefold catalog accept`");
    }
    sessionStatus = new AcknowledgedCatalogState(state.epoch(), state.deletesHeld());
    stateListener.accept(state);
    leases.begin(state.epoch());
    session = new Session(request.process(), state.epoch(), state.epoch(), state);
    owner.onSessionOpened();
    return true;
  }

  private static boolean follows(ClusterRecord state, ClusterRecord earlier) {
    return state.id().equals(earlier.id())
        && state.format() >= earlier.format()
        && state.epoch().incarnation() == earlier.epoch().incarnation()
        && !state.epoch().isBefore(earlier.epoch());
  }

  /** Returns false if the session has ended. */
  private boolean renew(SessionCallbacks owner, Session last, ClusterRecord state) {
    owner.adoptFormat(state.format());
    stateListener.accept(state);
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
    sessionStatus = new AcknowledgedCatalogState(state.epoch(), state.deletesHeld());
    return true;
  }

  /** Ends the session, if the catalog is reachable, so that the fence need not wait for it. */
  @Override
  public void close() {
    if (heartbeatThread != null) {
      Threads.stop(heartbeatThread);
    }
    Session last = session;
    if (last != null && notReadyReason().isEmpty()) {
      try {
        catalog.change(new ClusterChange.CloseSession(last.process(), last.opened()));
      } catch (Refusal e) {
        LOG.debug("the session is left to expire", e);
      }
    }
  }
}
