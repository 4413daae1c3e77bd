package io.onefold.oracle.replication;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.apache.ratis.server.RaftServer;

/**
 * Notices a candidate that could not store its new term. Ratis 3.3.0 then ends the election and
 * starts no other, so a lone oracle would never lead again. Thread-safe.
 */
final class UnstoredTermDetector {
  /** A write that is only slow looks the same, so it gets this long. */
  private static final Duration MAX_WRITE_TIME = Duration.ofSeconds(5);

  private final RaftServer.Division division;
  private long unstoredTerm = -1;
  private long sinceNanos;

  UnstoredTermDetector(RaftServer.Division division) {
    this.division = division;
  }

  /** Call it often: the time counts from the first call that finds the term missing. */
  synchronized Optional<String> fault() {
    long term = division.getInfo().getCurrentTerm();
    if (!division.getInfo().isCandidate() || isStored(term)) {
      return Optional.empty();
    } else if (term != unstoredTerm) {
      unstoredTerm = term;
      sinceNanos = System.nanoTime();
    }
    return System.nanoTime() - sinceNanos < MAX_WRITE_TIME.toNanos()
        ? Optional.empty()
        : Optional.of("it could not store term " + term);
  }

  private boolean isStored(long term) {
    try {
      return division.getRaftLog().loadMetadata().getTerm() >= term;
    } catch (IOException unreadable) {
      return false;
    }
  }
}
