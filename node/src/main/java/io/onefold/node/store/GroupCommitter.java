package io.onefold.node.store;

import static java.util.Objects.requireNonNull;

import io.onefold.core.concurrent.GroupCommitDelay;
import io.onefold.core.kv.OverlayView;
import io.onefold.core.kv.TableKey;
import io.onefold.core.manifest.Epoch;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.AcknowledgedCatalogState;
import io.onefold.disk.NoRoomException;
import io.onefold.node.index.BloomFilteredIndex;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeIndexEditor;
import io.onefold.node.index.NodeStateRow;
import io.onefold.node.pack.PackStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a node's edits one at a time, and makes them durable by group commit. Thread-safe.
 *
 * <p>A caller that finds no commit in progress becomes the leader, and commits the edits of all
 * waiting callers. The pack is fsynced before the index, so the index never points to bytes that a
 * crash could lose; bytes that the index does not point to are garbage.
 *
 * <p>A failed pack write or a full disk fails the group with a {@link Refusal}. After any other
 * failed index write, the node refuses all changes until it is restarted.
 */
public final class GroupCommitter {
  /**
   * A change to the index and the packs. If it throws a refusal, none of its index changes apply.
   */
  public interface Edit<T> {
    T apply(NodeIndexEditor editor) throws IOException;
  }

  private static final class Pending<T> {
    final Edit<T> edit;
    @Nullable T result;
    @Nullable Refusal refusal;

    /**
     * Completes with true if its caller is to lead a group, or with false once the edit is done.
     */
    final CompletableFuture<Boolean> leads = new CompletableFuture<>();

    Pending(Edit<T> edit) {
      this.edit = edit;
    }

    void run(NodeIndexEditor editor) throws IOException {
      result = edit.apply(editor);
    }
  }

  private static final Logger LOG = LoggerFactory.getLogger(GroupCommitter.class);

  private final NodeId node;
  private final BloomFilteredIndex index;
  private final PackStore packs;
  private final DiskUsage diskUsage;
  private final Supplier<AcknowledgedCatalogState> sessionStatus;
  private final Clock clock;

  /**
   * The queued edits, at most one for each calling thread. Its monitor also guards {@code leading}.
   */
  private final List<Pending<?>> waiting = new ArrayList<>();

  private boolean leading;
  private volatile NodeStateRow totals;
  private volatile @Nullable String fault;

  public GroupCommitter(
      NodeId node,
      BloomFilteredIndex index,
      PackStore packs,
      DiskUsage diskUsage,
      Supplier<AcknowledgedCatalogState> sessionStatus,
      Clock clock) {
    this.node = node;
    this.index = index;
    this.packs = packs;
    this.diskUsage = diskUsage;
    this.sessionStatus = sessionStatus;
    this.clock = clock;
    this.totals = IndexTables.totals(index);
  }

  /** As of the last commit. */
  public NodeStateRow totals() {
    return totals;
  }

  /** Returns why the node refuses changes, or empty if it accepts them. */
  public Optional<String> fault() {
    return Optional.ofNullable(fault);
  }

  /** Returns once the edit is durable. An interrupt does not end the wait, and stays set. */
  public <T> T commit(Edit<T> edit) {
    Pending<T> mine = new Pending<>(edit);
    synchronized (waiting) {
      waiting.add(mine);
      if (!leading) {
        leading = true;
        mine.leads.complete(true);
      }
    }
    if (mine.leads.join()) {
      lead();
    }
    if (mine.refusal != null) {
      throw mine.refusal;
    }
    return requireNonNull(mine.result);
  }

  /** Runs work on the packs between two group commits, when the whole index is durable. */
  public <T> T exclusively(Supplier<T> work) {
    synchronized (packs) {
      requireWritable();
      return work.get();
    }
  }

  /** Runs work while no group commit does, even if the node refuses changes. */
  public void betweenCommits(Runnable work) {
    synchronized (packs) {
      work.run();
    }
  }

  /** Waits for the group under way, and refuses all later ones. */
  public void close() {
    synchronized (packs) {
      fault = "it has been stopped";
      packs.close();
    }
  }

  private void lead() {
    boolean interrupted = Thread.interrupted();
    List<Pending<?>> group = collectGroup();
    Refusal failure =
        new Refusal(RefusalReason.INTERNAL, "node " + node + " could not finish a commit");
    try {
      failure = exclusively(() -> write(group)).orElse(null);
    } catch (RuntimeException e) {
      failure = Refusal.from(e);
    } finally {
      for (Pending<?> pending : group) {
        pending.refusal = pending.refusal == null ? failure : pending.refusal;
        pending.leads.complete(false);
      }
      handOver();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private List<Pending<?>> collectGroup() {
    GroupCommitDelay.await(
        () -> {
          synchronized (waiting) {
            return waiting.size();
          }
        });
    synchronized (waiting) {
      List<Pending<?>> group = List.copyOf(waiting);
      waiting.clear();
      return group;
    }
  }

  private void handOver() {
    synchronized (waiting) {
      leading = !waiting.isEmpty();
      if (leading) {
        waiting.get(0).leads.complete(true);
      }
    }
  }

  private Optional<Refusal> write(List<Pending<?>> group) {
    Epoch witnessed = sessionStatus.get().acknowledged();
    OverlayView changes = new OverlayView(index);
    NodeStateRow after = totals;
    IndexTables.TOTALS.put(changes, TableKey.EMPTY, after);
    try {
      for (Pending<?> pending : group) {
        after = run(pending, changes, witnessed).orElse(after);
      }
      packs.sync();
    } catch (IOException e) {
      packs.abandon();
      LOG.warn("node {} cannot write to its packs: {}", node, e.toString());
      return Optional.of(
          new Refusal(
              RefusalReason.UNAVAILABLE, "node " + node + " cannot write: " + e.getMessage(), e));
    }
    try {
      index.commit(changes.changes(), after);
    } catch (NoRoomException e) {
      packs.abandon();
      return Optional.of(full(e));
    } catch (UncheckedIOException e) {
      // The write may still appear after a restart, so no later commit may assume that it failed.
      fault =
          "its index cannot be written (" + e.getMessage() + "); repair the disk and restart it";
      LOG.error("node {} takes no more changes: {}", node, fault);
    }
    requireWritable();
    packs.markCommitted();
    if (packs.openBytes() >= diskUsage.packBytes()) {
      packs.roll();
    }
    totals = after;
    return Optional.empty();
  }

  private Optional<NodeStateRow> run(Pending<?> pending, OverlayView changes, Epoch witnessed)
      throws IOException {
    OverlayView own = new OverlayView(changes);
    try {
      NodeIndexEditor editor = new NodeIndexEditor(own, clock.millis());
      editor.advance(Epoch.ZERO, witnessed);
      pending.run(editor);
      NodeStateRow after = editor.finish();
      own.applyTo(changes);
      return Optional.of(after);
    } catch (RuntimeException e) {
      pending.refusal = e instanceof NoRoomException noRoom ? full(noRoom) : Refusal.from(e);
      return Optional.empty();
    }
  }

  private Refusal full(NoRoomException cause) {
    return new Refusal(
        RefusalReason.FULL, "node " + node + " is full: " + cause.getMessage(), cause);
  }

  private void requireWritable() {
    if (fault != null) {
      throw new Refusal(RefusalReason.UNAVAILABLE, "node " + node + " takes no changes: " + fault);
    }
  }
}
