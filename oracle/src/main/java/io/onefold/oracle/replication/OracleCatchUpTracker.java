package io.onefold.oracle.replication;

import io.onefold.oracle.store.LogPosition;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether an oracle keeps up with its leader. Safe for any thread, and never blocks.
 *
 * <p>Under load a follower is always a few entries behind, so lag is measured in time: the age of
 * the latest commit index that the leader sent and the follower has since applied. An oracle counts
 * as caught up from when that age is below one limit until it passes a higher one.
 */
final class OracleCatchUpTracker {
  /** What the leader of a term had committed, and when this oracle heard of it. */
  private record Target(long term, long index, long heardNanos) {}

  static final Duration CAUGHT_UP_WITHIN = Duration.ofSeconds(3);

  /** Longer than an election takes, so that a change of leader makes no oracle count as behind. */
  static final Duration BEHIND_AFTER = Duration.ofSeconds(10);

  private final Supplier<LogPosition> applied;
  private final LongSupplier ticker;
  private @Nullable Target latest;
  private @Nullable Target pending;

  /** The last target that was applied; null while the oracle is behind. */
  private @Nullable Target reached;

  private boolean needsDump;

  /** {@code ticker} gives nanoseconds, as {@link System#nanoTime} does. */
  OracleCatchUpTracker(Supplier<LogPosition> applied, LongSupplier ticker) {
    this.applied = applied;
    this.ticker = ticker;
  }

  /** Records the commit index of the current leader, which may be this oracle. */
  synchronized void leaderCommitted(long term, long index) {
    needsDump = false;
    latest = new Target(term, index, ticker.getAsLong());
    update();
  }

  /** Records that the leader's log no longer has the entries that this oracle lacks. */
  synchronized void dumpOffered() {
    needsDump = true;
    latest = null;
    pending = null;
    reached = null;
  }

  /** Returns why the oracle does not count as caught up, or empty if it does. */
  synchronized Optional<String> notReadyReason() {
    update();
    if (reached != null) {
      return Optional.empty();
    } else if (needsDump) {
      return Optional.of("it is catching up, and copies the whole catalog from the leader");
    } else if (latest == null || isOlder(latest, BEHIND_AFTER)) {
      return Optional.of("it hears from no leader");
    }
    return Optional.of(
        "it is catching up, and has applied entry %d of %d"
            .formatted(applied.get().index(), latest.index()));
  }

  private void update() {
    if (reached != null && isOlder(reached, BEHIND_AFTER)) {
      reached = null;
    }
    if (latest != null && isApplied(latest)) {
      reach(latest);
    } else if (pending != null && isApplied(pending)) {
      reach(pending);
    }
    if (pending == null) {
      pending = latest;
    }
  }

  private void reach(Target target) {
    pending = null;
    if (reached != null || !isOlder(target, CAUGHT_UP_WITHIN)) {
      reached = target;
    }
  }

  /** A new leader's commit index is too low until it has committed an entry of its own term. */
  private boolean isApplied(Target target) {
    LogPosition position = applied.get();
    return position.term() >= target.term() && position.index() >= target.index();
  }

  private boolean isOlder(Target target, Duration limit) {
    return ticker.getAsLong() - target.heardNanos() > limit.toNanos();
  }
}
