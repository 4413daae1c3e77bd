package io.onefold.oracle.membership;

import io.onefold.core.concurrent.Threads;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * Confirms with a quorum that this oracle is still the leader, so that it may serve a read from its
 * own state. Thread-safe. Throws UNAVAILABLE if no quorum confirms before the timeout.
 *
 * <p>A new leader needs the votes of a majority, and voting raises their terms. So if a majority,
 * asked after the read arrived, report no later term, no new leader had acknowledged anything by
 * then. This does not depend on clocks. Ratis's read index is not enough: it skips the check for an
 * index that it has confirmed once, so a partitioned leader serves stale reads until it steps down.
 */
public final class LeadershipCheck implements AutoCloseable {
  /** Each peer has at most one request in flight, which serves all reads that arrived before it. */
  private static final class PeerState {
    boolean requestInFlight;
    long answeredTicket;
    long term = Long.MAX_VALUE;
  }

  private static final Duration CONFIRM_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration RETRY_BACKOFF = Duration.ofMillis(100);

  private final PeerId self;
  private final Function<PeerId, OptionalLong> termOf;
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("quorum"));
  private final Map<PeerId, PeerState> peerStates = new HashMap<>();
  private long tickets;

  /** {@code termOf} asks another oracle for its term, and gives nothing if it does not answer. */
  public LeadershipCheck(PeerId self, Function<PeerId, OptionalLong> termOf) {
    this.self = self;
    this.termOf = termOf;
  }

  /** Returns once a majority of each set of voters knows no term after {@code term}. */
  public synchronized void confirm(long term, List<List<PeerId>> voters) {
    long ticket = ++tickets;
    long deadline = System.nanoTime() + CONFIRM_TIMEOUT.toNanos();
    try {
      while (!voters.stream().allMatch(set -> hasMajority(set, ticket, term))) {
        long left = deadline - System.nanoTime();
        if (left <= 0 || threads.isShutdown()) {
          throw new Refusal(RefusalReason.UNAVAILABLE, "it has lost touch with the other oracles");
        }
        voters.forEach(set -> set.forEach(peer -> askIfNeeded(peer, ticket)));
        TimeUnit.NANOSECONDS.timedWait(this, left);
      }
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  private boolean hasMajority(List<PeerId> set, long ticket, long term) {
    int agreed = 0;
    for (PeerId peer : set) {
      PeerState peerState = peerState(peer);
      if (peer.equals(self) || (peerState.answeredTicket >= ticket && peerState.term <= term)) {
        agreed++;
      }
    }
    return agreed > set.size() / 2;
  }

  private void askIfNeeded(PeerId peer, long ticket) {
    PeerState peerState = peerState(peer);
    if (!peer.equals(self) && !peerState.requestInFlight && peerState.answeredTicket < ticket) {
      peerState.requestInFlight = true;
      long latest = tickets;
      threads.execute(() -> ask(peer, latest));
    }
  }

  private void ask(PeerId peer, long ticket) {
    OptionalLong term = termOf.apply(peer);
    if (term.isEmpty()) {
      LockSupport.parkNanos(RETRY_BACKOFF.toNanos());
    }
    synchronized (this) {
      PeerState peerState = peerState(peer);
      peerState.requestInFlight = false;
      if (term.isPresent()) {
        peerState.answeredTicket = ticket;
        peerState.term = term.getAsLong();
      }
      notifyAll();
    }
  }

  private PeerState peerState(PeerId peer) {
    return peerStates.computeIfAbsent(peer, absent -> new PeerState());
  }

  @Override
  public synchronized void close() {
    threads.shutdownNow();
    notifyAll();
  }
}
