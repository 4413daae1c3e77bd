package io.onefold.oracle.replication;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.onefold.cluster.wire.WireClient;
import io.onefold.core.rpc.ProcessAddress;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.disk.DurableFiles;
import io.onefold.oracle.CatalogRuleRegistryFactory;
import io.onefold.oracle.membership.CatalogFolder;
import io.onefold.oracle.membership.PeerDiscovery;
import io.onefold.oracle.membership.PeerId;
import io.onefold.oracle.membership.PeerRequest;
import io.onefold.oracle.membership.RaftGroupIdentity;
import io.onefold.oracle.store.CatalogStore;
import io.onefold.oracle.store.CommandApplier;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.RaftGroupIdProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.CodeInjectionForTesting;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Acts as the leader of one real Ratis server, whose log writer the test can block. */
class AcknowledgementTest {
  private static final UUID GROUP = new UUID(0, 7);
  private static final PeerId LEADER = new PeerId(1);

  /** By the id of an oracle, what its log writer waits for before it writes anything. */
  private static final Map<String, CompletableFuture<Boolean>> DISKS = new ConcurrentHashMap<>();

  @TempDir Path path;
  private final CompletableFuture<Boolean> diskWorks = new CompletableFuture<>();
  private final WireClient wire = new WireClient(Optional.empty());
  private final PeerDiscovery discovery = new PeerDiscovery(wire);
  private CatalogFolder folder;
  private CatalogStore store;
  private RaftReplicator raft;

  @BeforeAll
  static void holdUpLogWriters() {
    CodeInjectionForTesting.put(
        "SegmentedRaftLogWorker.runWorker",
        (id, remote, arguments) ->
            DISKS.getOrDefault(String.valueOf(id), CompletableFuture.completedFuture(true)).join());
  }

  private void start(boolean founder) {
    folder = new CatalogFolder(path, new Random());
    folder.saveMembership(new RaftGroupIdentity(GROUP.getLeastSignificantBits(), founder));
    DISKS.put(folder.id().toString(), diskWorks);
    open();
  }

  private void open() {
    store =
        CatalogStore.open(
            folder.databases().open(), new CommandApplier(CatalogRuleRegistryFactory.create()));
    raft =
        new RaftReplicator(
            folder,
            store,
            new ProcessAddress("127.0.0.1", 1),
            discovery,
            (from, pages) -> {
              throw new AssertionError("no dump is offered");
            });
  }

  @AfterEach
  void stop() {
    diskWorks.complete(true);
    raft.close();
    store.close();
    discovery.close();
    wire.close();
  }

  @Test
  void aBatchThatIsSentAgainWithMoreEntriesIsAcknowledgedOnlyWithAllOfThem() throws Exception {
    start(false);
    Future<Boolean> first = sendAndAwaitBlocked(1, 1, 2);
    Future<Boolean> again = sendAndAwaitBlocked(1, 1, 5);
    diskWorks.complete(true);
    assertThat(first.get()).isTrue();
    assertThat(again.get() || isAcknowledged(1, 1, 5)).isTrue();
    assertThat(send(1, 1, 0).getNextIndex()).as("entries in the log").isEqualTo(5);
  }

  @Test
  void aFormerLeaderDoesNotAcknowledgeItsOwnEntriesBeforeTheyAreSynced() throws IOException {
    start(true);
    // The refusal of a leader of term 0 tells how long the log is.
    soon().until(() -> raft.term() > 0 && send(0, 0, 0).getNextIndex() == 1);
    assertThat(isAcknowledged(100, 1, 1)).isFalse();
    diskWorks.complete(true);
    soon().until(() -> isAcknowledged(raft.term() + 1, 1, 1));
  }

  @Test
  void entriesAreNotAcknowledgedInATermThatEndedWhileTheyWereWritten() throws Exception {
    start(false);
    Future<Boolean> late = sendAndAwaitBlocked(1, 1, 2);
    soon().until(() -> raft.members().size() == 2);
    RequestVoteRequestProto vote =
        RequestVoteRequestProto.newBuilder().setServerRequest(header()).setCandidateTerm(2).build();
    raft.deliver(new PeerRequest.Raft(folder.id(), PeerRequest.Kind.VOTE, vote.toByteArray()));
    assertThat(raft.term()).isEqualTo(2);
    diskWorks.complete(true);
    assertThat(late.get()).isFalse();
  }

  @Test
  void anOracleThatCannotStoreItsTermAcknowledgesNothingInIt() throws IOException {
    start(false);
    diskWorks.complete(true);
    Path draft = folder.log().resolve(GROUP + "/current/raft-meta.tmp");
    DurableFiles.create(draft);
    assertThat(isAcknowledged(1, 1, 2)).isFalse();
    DurableFiles.delete(draft);
    assertThat(isAcknowledged(1, 1, 2)).isFalse();
    assertThat(raft.fault().orElseThrow()).contains("term 1");
  }

  @Test
  void aCandidateThatCannotStoreItsTermStopsSoThatItIsRestarted() throws IOException {
    start(true);
    diskWorks.complete(true);
    soon().until(() -> raft.leadingTerm().isPresent());
    DurableFiles.create(folder.log().resolve(GROUP + "/current/raft-meta.tmp"));

    // It steps down, and then elects itself in the term after that.
    assertThat(isAcknowledged(100, 1, 0)).isFalse();

    soon().until(() -> raft.fault().isPresent());
    assertThat(raft.fault().orElseThrow()).contains("term 101");
  }

  @Test
  void anOracleThatCannotStoreItsMembersStopsBeforeTheirEntryCanBePurged() {
    start(true);
    DurableFiles.create(folder.log().resolve(GROUP + "/current/raft-meta.conf.tmp"));
    diskWorks.complete(true);
    soon().until(() -> raft.fault().isPresent() || store.applied().isLogged());
    assertThat(raft.fault().orElseThrow()).contains("raft-meta.conf");
    assertThat(store.applied().isLogged()).isFalse();
  }

  @Test
  void aBatchThatLacksASectorIsDroppedFromThereThoughWholeEntriesFollow() throws IOException {
    start(false);
    diskWorks.complete(true);
    assertThat(isAcknowledged(1, 1, 40)).isTrue();
    // As if the power had failed during the sync of the entries after the first.
    raft.close();
    new SyncedLogIndexFile(folder.log().resolve(GROUP + "/SYNCED")).write(0);
    restartWithoutSecondSector();
    assertThat(send(1, 1, 0).getNextIndex()).isBetween(1L, 39L);
  }

  @Test
  void aSectorThatIsMissingBeforeTheLastBatchIsDamage() throws IOException {
    start(false);
    diskWorks.complete(true);
    assertThat(isAcknowledged(1, 1, 39)).isTrue();
    assertThat(isAcknowledged(1, 1, 40)).isTrue();
    raft.close();
    assertThatThrownBy(this::restartWithoutSecondSector)
        .hasFieldOrPropertyWithValue("reason", RefusalReason.DAMAGED);
    DurableFiles.delete(folder.log().resolve(GROUP + "/SYNCED"));
    assertThatThrownBy(this::restartWithoutSecondSector)
        .hasFieldOrPropertyWithValue("reason", RefusalReason.DAMAGED);
  }

  private void restartWithoutSecondSector() throws IOException {
    store.close();
    Path segment = folder.log().resolve(GROUP + "/current/log_inprogress_0");
    byte[] bytes = Files.readAllBytes(segment);
    Arrays.fill(bytes, 512, 1024, (byte) 0);
    Files.write(segment, bytes);
    open();
  }

  private static ConditionFactory soon() {
    return await().dontCatchUncaughtExceptions().atMost(Duration.ofMinutes(1));
  }

  private Future<Boolean> sendAndAwaitBlocked(long term, long entryTerm, int entries) {
    FutureTask<Boolean> reply = new FutureTask<>(() -> isAcknowledged(term, entryTerm, entries));
    Thread sender = new Thread(reply);
    sender.start();
    soon().until(() -> reply.isDone() || isWaiting(sender));
    return reply;
  }

  private static boolean isWaiting(Thread thread) {
    return thread.getState() == Thread.State.WAITING
        || thread.getState() == Thread.State.TIMED_WAITING;
  }

  private boolean isAcknowledged(long term, long entryTerm, int entries) throws IOException {
    try {
      return send(term, entryTerm, entries).getResult()
          == AppendEntriesReplyProto.AppendResult.SUCCESS;
    } catch (Refusal refusal) {
      return false;
    }
  }

  /** Sends the first entries of a log. */
  private AppendEntriesReplyProto send(long term, long entryTerm, int entries) throws IOException {
    AppendEntriesRequestProto.Builder request =
        AppendEntriesRequestProto.newBuilder()
            .setServerRequest(header())
            .setLeaderTerm(term)
            .setLeaderCommit(-1);
    for (int index = 0; index < entries; index++) {
      request.addEntries(
          LogEntryProto.newBuilder()
              .setTerm(entryTerm)
              .setIndex(index)
              .setConfigurationEntry(
                  RaftConfigurationProto.newBuilder()
                      .addPeers(peer(LEADER))
                      .addPeers(peer(folder.id()))));
    }
    return AppendEntriesReplyProto.parseFrom(
        raft.deliver(
            new PeerRequest.Raft(
                folder.id(), PeerRequest.Kind.APPEND, request.build().toByteArray())));
  }

  private RaftRpcRequestProto.Builder header() {
    return RaftRpcRequestProto.newBuilder()
        .setRequestorId(ByteString.copyFromUtf8(LEADER.toString()))
        .setReplyId(ByteString.copyFromUtf8(folder.id().toString()))
        .setRaftGroupId(
            RaftGroupIdProto.newBuilder().setId(RaftGroupId.valueOf(GROUP).toByteString()));
  }

  private static RaftPeerProto peer(PeerId id) {
    return RaftPeer.newBuilder()
        .setId(id.toString())
        .setAddress("127.0.0.1:1")
        .build()
        .getRaftPeerProto();
  }
}
