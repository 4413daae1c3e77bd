package io.onefold.node.store;

import io.onefold.core.kv.Database;
import io.onefold.core.manifest.NodeId;
import io.onefold.node.index.IndexCheck;
import io.onefold.node.index.IndexCheck.Mismatch;
import io.onefold.node.index.IndexCorrector;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Recounts a node's index and mends it, in bounded steps, while writes go on. Thread-safe.
 *
 * <p>A round checks the index as it was at one moment. A round that mended something is followed by
 * another. Nothing about a recount is stored, so after a failure or a restart it starts over.
 */
public final class IndexRecount implements AutoCloseable {
  /** How many counts and rows a step mended, and whether it was the last. */
  record Step(long mended, boolean last) {}

  private static final Logger LOG = LoggerFactory.getLogger(IndexRecount.class);
  private static final int MOST_ROUNDS = 8;
  private static final int MENDED_IN_A_STEP = 128;

  /** A recount whose scrub has been silent for this long is given up. */
  private static final Duration IDLE = Duration.ofMinutes(5);

  private final NodeId node;
  private final Database index;
  private final GroupCommitter committer;
  private final Clock clock;
  private final Queue<Mismatch> unmended = new ArrayDeque<>();
  private volatile @Nullable IndexCheck check;
  private int rounds;
  private boolean roundMended;
  private long steppedAtMillis;

  public IndexRecount(NodeId node, Database index, GroupCommitter committer, Clock clock) {
    this.node = node;
    this.index = index;
    this.committer = committer;
    this.clock = clock;
  }

  /** No pack may be deleted meanwhile: its count may be wrong, or its blocks be needed again. */
  boolean isRunning() {
    return check != null;
  }

  /** Goes on with the recount, or starts one. */
  synchronized Step step() {
    endIfIdle();
    steppedAtMillis = clock.millis();
    try {
      IndexCheck round = check;
      if (round == null) {
        rounds = 0;
        round = beginRound();
      }
      if (unmended.isEmpty()) {
        unmended.addAll(round.step());
        return new Step(0, endRoundIfDone(round));
      }
      return new Step(mendSome(round), endRoundIfDone(round));
    } catch (RuntimeException e) {
      close(); // A failed commit may yet count, and no mismatch may be mended twice.
      throw e;
    }
  }

  synchronized void endIfIdle() {
    if (Math.abs(clock.millis() - steppedAtMillis) > IDLE.toMillis()) {
      close();
    }
  }

  private IndexCheck beginRound() {
    IndexCheck earlier = check;
    IndexCheck round = new IndexCheck(index);
    check = round;
    rounds++;
    roundMended = false;
    if (earlier != null) {
      earlier.close();
    }
    return round;
  }

  /** Answers whether the whole recount has ended. */
  private boolean endRoundIfDone(IndexCheck round) {
    if (!round.isComplete() || !unmended.isEmpty()) {
      return false;
    } else if (roundMended && rounds < MOST_ROUNDS) {
      beginRound();
      return false;
    }
    close();
    return true;
  }

  private long mendSome(IndexCheck round) {
    List<Mismatch> batch = new ArrayList<>();
    while (batch.size() < MENDED_IN_A_STEP && !unmended.isEmpty()) {
      batch.add(unmended.remove());
    }
    List<Mismatch> mended =
        committer.commit(
            counts ->
                batch.stream().filter(new IndexCorrector(counts, round.view())::mend).toList());
    if (!mended.isEmpty()) {
      roundMended = true;
      Mismatch first = mended.get(0);
      LOG.warn(
          "node {} mended {} wrong counts or rows in its index; the first, {} in table {}, by {}",
          node,
          mended.size(),
          HexFormat.of().formatHex(first.key().bytes()),
          first.table(),
          first.error());
    }
    return mended.size();
  }

  /** Gives up the recount under way, if any. */
  @Override
  public synchronized void close() {
    IndexCheck round = check;
    check = null;
    unmended.clear();
    if (round != null) {
      round.close();
    }
  }
}
