package io.onefold.oracle.replication;

import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.store.CatalogStore;
import io.onefold.oracle.store.LogPosition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.RoleInfoProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.FileListSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;

/**
 * Adapts {@link CatalogStore} to Ratis's state machine interface. A snapshot has no files: it is
 * the log position of the last flush. Ratis calls this from several threads. Failures of the log or
 * store are recorded in {@link #failure}, so that the oracle can restart Raft.
 */
final class CatalogStateMachine extends BaseStateMachine {
  private final CatalogStore store;
  private final DumpInstaller installer;
  private final RaftLogCrashSafety files;
  private volatile Optional<Throwable> failure = Optional.empty();

  CatalogStateMachine(CatalogStore store, DumpInstaller installer, RaftLogCrashSafety files) {
    this.files = files;
    this.store = store;
    this.installer = installer;
  }

  /** What went wrong with the log or the store, if anything. */
  Optional<Throwable> failure() {
    return failure;
  }

  /** Records a disk failure that Ratis would ignore. */
  void fail(Throwable cause) {
    failure = Optional.of(cause);
  }

  @Override
  public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage)
      throws IOException {
    super.initialize(server, group, storage);
    reinitialize();
  }

  @Override
  public void pause() {
    getLifeCycle().transition(LifeCycle.State.PAUSING);
    getLifeCycle().transition(LifeCycle.State.PAUSED);
  }

  @Override
  public void reinitialize() {
    getLifeCycle().transition(LifeCycle.State.STARTING);
    getLifeCycle().transition(LifeCycle.State.RUNNING);
  }

  @Override
  public TermIndex getLastAppliedTermIndex() {
    return termIndex(store.applied());
  }

  @Override
  public @Nullable SnapshotInfo getLatestSnapshot() {
    LogPosition position = store.flushed();
    return position.equals(LogPosition.NONE)
        ? null
        : new FileListSnapshotInfo(List.of(), position.term(), position.index());
  }

  /** Throws on failure, because after a failed future Ratis would apply the next entry. */
  @Override
  public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
    LogEntryProto entry = transaction.getLogEntry();
    try {
      byte[] reply =
          store.apply(
              new LogPosition(entry.getTerm(), entry.getIndex()),
              entry.getStateMachineLogEntry().getLogData().toByteArray());
      return CompletableFuture.completedFuture(
          Message.valueOf(UnsafeByteOperations.unsafeWrap(reply)));
    } catch (RuntimeException | Error e) {
      failure = Optional.of(e);
      throw e;
    }
  }

  @Override
  public void notifyTermIndexUpdated(long term, long index) {
    try {
      store.advanceTo(new LogPosition(term, index));
    } catch (RuntimeException e) {
      failure = Optional.of(e);
      throw e;
    }
  }

  @Override
  public void notifyConfigurationChanged(long term, long index, RaftConfigurationProto members) {
    try {
      files.requireMembers(index);
    } catch (IOException e) {
      fail(e);
      throw new UncheckedIOException(e);
    }
  }

  /** Ratis calls this before it syncs the log, and fails the log if this fails. */
  @Override
  public CompletableFuture<@Nullable Void> flush(long index) {
    try {
      files.beforeSync(division().getRaftLog().getFlushIndex());
      return CompletableFuture.completedFuture(null);
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    } catch (UncheckedIOException e) {
      return CompletableFuture.failedFuture(e.getCause());
    }
  }

  @Override
  public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
    failure = Optional.of(cause);
  }

  /**
   * Always returns a completed future, which holds null until the dump is installed. While a future
   * is pending Ratis refuses all entries, and only the leader that began the install is sure to end
   * that state.
   */
  @Override
  public CompletableFuture<@Nullable TermIndex> notifyInstallSnapshotFromLeader(
      RoleInfoProto role, TermIndex firstAvailable) {
    CompletableFuture<@Nullable TermIndex> installed = new CompletableFuture<>();
    try {
      RaftServer.Division division = division();
      PeerId leader = PeerId.parse(division.getInfo().getLeaderId().toString());
      // A dump must cover the whole log, or stale entries would stay below it.
      long needed = Math.max(firstAvailable.getIndex(), division.getRaftLog().getNextIndex()) - 1;
      installed.complete(
          installer.advance(leader, needed).map(CatalogStateMachine::termIndex).orElse(null));
    } catch (IOException | RuntimeException e) {
      failure = Optional.of(e);
      installed.complete(null);
    }
    return installed;
  }

  private RaftServer.Division division() throws IOException {
    return getServer().join().getDivision(getGroupId());
  }

  private static TermIndex termIndex(LogPosition position) {
    return TermIndex.valueOf(position.term(), position.index());
  }
}
