package io.onefold.node.store;

import io.onefold.core.kv.Cursor;
import io.onefold.core.kv.Database;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.node.index.IndexCheck;
import io.onefold.node.index.IndexCheck.Mismatch;
import io.onefold.node.index.IndexCorrector;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Recounts a node's index and repairs it, in bounded steps, while writes continue. Thread-safe.
 *
 * <p>It first repairs stale lookups, since every edit reads its counts by lookup. Then each round
 * checks a frozen view of the index. A round that repaired something is followed by another.
 * Nothing about a recount is stored, so after a failure or a restart it starts over.
 */
public final class IndexRecount implements AutoCloseable {
  /** How many counts and rows a step repaired, and whether it was the last. */
  record Step(long repaired, boolean last) {}

  private static final Logger LOG = LoggerFactory.getLogger(IndexRecount.class);
  private static final int MAX_ROUNDS = 8;
  private static final int REPAIRS_PER_STEP = 128;

  private static final int LOOKUPS_PER_STEP = 16_384;
  private static final byte[] FIRST_KEY = {};

  /** A recount is abandoned if the scrub requests no step for this long. */
  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(5);

  private final NodeId node;
  private final Database index;
  private final GroupCommitter committer;
  private final Clock clock;
  private final Queue<Mismatch> unrepaired = new ArrayDeque<>();
  private volatile @Nullable IndexCheck check;
  private byte[] nextLookup = FIRST_KEY;
  private boolean stopped;
  private int rounds;
  private boolean roundRepaired;
  private long steppedAtMillis;

  public IndexRecount(NodeId node, Database index, GroupCommitter committer, Clock clock) {
    this.node = node;
    this.index = index;
    this.committer = committer;
    this.clock = clock;
  }

  /**
   * While this is true no pack may be deleted: its count may be wrong, or its blocks may be needed
   * again.
   */
  boolean isRunning() {
    return check != null;
  }

  /** Runs the next step of the recount, or starts one. */
  synchronized Step step() {
    if (stopped) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " has been stopped");
    }
    endIfIdle();
    steppedAtMillis = clock.millis();
    try {
      IndexCheck round = check;
      long repaired = 0;
      if (round == null) {
        repaired = repairLookups();
        if (nextLookup.length > 0) {
          return new Step(repaired, false);
        }
        rounds = 0;
        round = beginRound();
      }
      if (unrepaired.isEmpty()) {
        unrepaired.addAll(round.step());
        return new Step(repaired, endRoundIfDone(round));
      }
      return new Step(repairBatch(round), endRoundIfDone(round));
    } catch (RuntimeException e) {
      abandon(); // A failed commit may still apply, and no mismatch may be repaired twice.
      throw e;
    }
  }

  synchronized void endIfIdle() {
    if (Math.abs(clock.millis() - steppedAtMillis) > IDLE_TIMEOUT.toMillis()) {
      abandon();
    }
  }

  /**
   * Compares the next rows with their lookups, and returns how many it repaired. This holds no view
   * between steps: lookups make LevelDB compact, and a view would keep the replaced tables.
   */
  private long repairLookups() {
    List<byte[]> suspects = new ArrayList<>();
    try (Cursor row = index.scan(FIRST_KEY, nextLookup)) {
      for (int read = 0; read < LOOKUPS_PER_STEP && row.next(); read++) {
        if (!Arrays.equals(index.get(row.key()), row.value())) {
          suspects.add(row.key());
        }
      }
      nextLookup = row.next() ? row.key() : FIRST_KEY;
    }
    // A row also differs if it was written meanwhile, so the commit compares it again.
    long repaired =
        suspects.isEmpty()
            ? 0
            : committer.commit(editor -> suspects.stream().filter(editor::repairLookup).count());
    if (repaired > 0) {
      LOG.warn("node {} repaired {} stale rows in its index", node, repaired);
    }
    return repaired;
  }

  private IndexCheck beginRound() {
    IndexCheck earlier = check;
    IndexCheck round = new IndexCheck(index);
    check = round;
    rounds++;
    roundRepaired = false;
    if (earlier != null) {
      earlier.close();
    }
    return round;
  }

  /** Answers whether the whole recount has ended. */
  private boolean endRoundIfDone(IndexCheck round) {
    if (!round.isComplete() || !unrepaired.isEmpty()) {
      return false;
    } else if (roundRepaired && rounds < MAX_ROUNDS) {
      beginRound();
      return false;
    }
    abandon();
    return true;
  }

  private long repairBatch(IndexCheck round) {
    List<Mismatch> batch = new ArrayList<>();
    while (batch.size() < REPAIRS_PER_STEP && !unrepaired.isEmpty()) {
      batch.add(unrepaired.remove());
    }
    List<Mismatch> repaired =
        committer.commit(
            editor ->
                batch.stream().filter(new IndexCorrector(editor, round.view())::repair).toList());
    if (!repaired.isEmpty()) {
      roundRepaired = true;
      Mismatch first = repaired.get(0);
      LOG.warn(
          "node {} repaired {} wrong counts or rows in its index; the first, {} in table {}, by {}",
          node,
          repaired.size(),
          HexFormat.of().formatHex(first.key().bytes()),
          first.table(),
          first.error());
    }
    return repaired.size();
  }

  /** Abandons the recount in progress, if any, and refuses to start another. */
  @Override
  public synchronized void close() {
    stopped = true;
    abandon();
  }

  private void abandon() {
    nextLookup = FIRST_KEY;
    IndexCheck round = check;
    check = null;
    unrepaired.clear();
    if (round != null) {
      round.close();
    }
  }
}
