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
 * Proves that a leader has not been deposed, so that it may answer a read from its own state.
 *
 * <p>A later leader needs the votes of a majority, which raise their terms. So if a majority, asked
 * after the read arrived, know no later term, no later leader had acknowledged anything by then. No
 * clock is trusted. Ratis's own read index does not do: it skips the question for an index that was
 * confirmed once, so a leader that is cut off answers from its old state until it steps down.
 */
public final class LeadershipCheck implements AutoCloseable {
  /** One question at a time goes to each oracle, for all the reads that arrived before it. */
  private static final class Witness {
    boolean beingAsked;
    long answeredTicket;
    long term = Long.MAX_VALUE;
  }

  private static final Duration PATIENCE = Duration.ofSeconds(2);
  private static final Duration AFTER_SILENCE = Duration.ofMillis(100);

  private final PeerId self;
  private final Function<PeerId, OptionalLong> termOf;
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("quorum"));
  private final Map<PeerId, Witness> witnesses = new HashMap<>();
  private long tickets;

  /** {@code termOf} asks another oracle for its term, and gives nothing if it does not answer. */
  public LeadershipCheck(PeerId self, Function<PeerId, OptionalLong> termOf) {
    this.self = self;
    this.termOf = termOf;
  }

  /** Returns once a majority of each set of voters knows no term after {@code term}. */
  public synchronized void confirm(long term, List<List<PeerId>> voters) {
    long ticket = ++tickets;
    long deadline = System.nanoTime() + PATIENCE.toNanos();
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
      Witness witness = witness(peer);
      if (peer.equals(self) || (witness.answeredTicket >= ticket && witness.term <= term)) {
        agreed++;
      }
    }
    return agreed > set.size() / 2;
  }

  private void askIfNeeded(PeerId peer, long ticket) {
    Witness witness = witness(peer);
    if (!peer.equals(self) && !witness.beingAsked && witness.answeredTicket < ticket) {
      witness.beingAsked = true;
      long latest = tickets;
      threads.execute(() -> ask(peer, latest));
    }
  }

  private void ask(PeerId peer, long ticket) {
    OptionalLong term = termOf.apply(peer);
    if (term.isEmpty()) {
      LockSupport.parkNanos(AFTER_SILENCE.toNanos());
    }
    synchronized (this) {
      Witness witness = witness(peer);
      witness.beingAsked = false;
      if (term.isPresent()) {
        witness.answeredTicket = ticket;
        witness.term = term.getAsLong();
      }
      notifyAll();
    }
  }

  private Witness witness(PeerId peer) {
    return witnesses.computeIfAbsent(peer, absent -> new Witness());
  }

  @Override
  public synchronized void close() {
    threads.shutdownNow();
    notifyAll();
  }
}
