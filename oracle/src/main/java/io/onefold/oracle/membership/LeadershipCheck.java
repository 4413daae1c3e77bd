package io.onefold.oracle.membership;

import static java.util.Comparator.comparingLong;

import io.onefold.core.concurrent.CallBatcher;
import io.onefold.core.concurrent.Threads;
import io.onefold.core.concurrent.Waiter;
import io.onefold.core.rpc.Done;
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
 *
 * <p>Concurrent reads share a round, which begins after all of them have arrived, and only one of
 * their threads waits for the peers. Rounds may overlap, and a slow peer may answer long after its
 * round has ended. So rounds are numbered, and an answer counts only for those that had begun when
 * its request was sent.
 */
public final class LeadershipCheck implements AutoCloseable {
  /** Each peer has at most one request in flight, which serves all rounds that began before it. */
  private static final class PeerState {
    boolean requestInFlight;
    long answeredRound;
    long term = Long.MAX_VALUE;
  }

  private record Claim(long term, List<List<PeerId>> voters) {}

  private static final Duration SLOW_ANSWER = Duration.ofMillis(10);
  private static final Duration CONFIRM_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration RETRY_BACKOFF = Duration.ofMillis(100);

  private final PeerId self;
  private final Function<PeerId, OptionalLong> termOf;
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("quorum"));
  private final Map<PeerId, PeerState> peerStates = new HashMap<>();
  private final CallBatcher<Claim, Done> batcher =
      new CallBatcher<>(
          Integer.MAX_VALUE,
          SLOW_ANSWER,
          (claims, next) -> claims.get(0).equals(next),
          claims -> runRound(claims.get(0)),
          Waiter.BLOCKING);
  private long latestRound;

  /** {@code termOf} asks another oracle for its term, and gives nothing if it does not answer. */
  public LeadershipCheck(PeerId self, Function<PeerId, OptionalLong> termOf) {
    this.self = self;
    this.termOf = termOf;
  }

  /** Returns once a majority of each set of voters knows no term after {@code term}. */
  public void confirm(long term, List<List<PeerId>> voters) {
    batcher.call(new Claim(term, voters));
  }

  /** Asks only as many peers as a majority needs, and all of them if those are slow. */
  private synchronized Done runRound(Claim claim) {
    long round = ++latestRound;
    long start = System.nanoTime();
    try {
      while (!claim.voters().stream().allMatch(set -> hasMajority(set, round, claim.term()))) {
        long waited = System.nanoTime() - start;
        if (waited >= CONFIRM_TIMEOUT.toNanos() || threads.isShutdown()) {
          throw new Refusal(RefusalReason.UNAVAILABLE, "it has lost touch with the other oracles");
        }
        boolean asksAll = waited >= SLOW_ANSWER.toNanos();
        for (List<PeerId> set : claim.voters()) {
          set.stream()
              .filter(peer -> !peer.equals(self))
              .sorted(comparingLong(peer -> -peerState(peer).answeredRound))
              .limit(asksAll ? set.size() : set.size() / 2)
              .forEach(peer -> askIfNeeded(peer, round));
        }
        TimeUnit.NANOSECONDS.timedWait(
            this, (asksAll ? CONFIRM_TIMEOUT : SLOW_ANSWER).toNanos() - waited);
      }
      return Done.DONE;
    } catch (InterruptedException e) {
      throw Refusal.interrupted(e);
    }
  }

  private boolean hasMajority(List<PeerId> set, long round, long term) {
    int agreed = 0;
    for (PeerId peer : set) {
      PeerState peerState = peerState(peer);
      if (peer.equals(self) || (peerState.answeredRound >= round && peerState.term <= term)) {
        agreed++;
      }
    }
    return agreed > set.size() / 2;
  }

  private void askIfNeeded(PeerId peer, long round) {
    PeerState peerState = peerState(peer);
    if (!peerState.requestInFlight && peerState.answeredRound < round) {
      peerState.requestInFlight = true;
      long latest = latestRound;
      threads.execute(() -> ask(peer, latest));
    }
  }

  private void ask(PeerId peer, long round) {
    OptionalLong term = termOf.apply(peer);
    if (term.isEmpty()) {
      LockSupport.parkNanos(RETRY_BACKOFF.toNanos());
    }
    synchronized (this) {
      PeerState peerState = peerState(peer);
      peerState.requestInFlight = false;
      if (term.isPresent()) {
        peerState.answeredRound = round;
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
