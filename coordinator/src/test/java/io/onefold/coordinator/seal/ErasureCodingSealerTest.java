package io.onefold.coordinator.seal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.RedundancySettingsService;
import io.onefold.coordinator.context.NodeFanOut;
import io.onefold.coordinator.move.EntryRewrite;
import io.onefold.coordinator.move.EntryRewriter;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.rebalance.RebalanceJob;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.coordinator.repair.RepairWorker;
import io.onefold.coordinator.run.ClusterMoveExecutor;
import io.onefold.coordinator.run.DryRunMoveExecutor;
import io.onefold.coordinator.run.HintSearchAndMovePass;
import io.onefold.coordinator.run.MoveExecutor;
import io.onefold.coordinator.run.ProgressAndPaceControl;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.admin.RunTotals;
import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.FragmentIdentity;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.erasure.BlockCoder;
import io.onefold.core.manifest.Extent;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.manifest.ExtentReference;
import io.onefold.core.manifest.ManifestEntry;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.manifest.Replica;
import io.onefold.core.manifest.StripeDescriptor;
import io.onefold.core.node.DataRequest;
import io.onefold.core.node.DedupNodeRequest;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.StripeSets;
import io.onefold.core.topology.Topology;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ErasureCodingSealerTest {
  private static final Duration REPAIR_AFTER = Duration.ofMinutes(10);
  private static final int BLOCKS = 24;
  private static final long BYTES = (long) BLOCKS * InMemoryCluster.EXTENT_BYTES;

  private static final ProgressAndPaceControl UNLIMITED =
      new ProgressAndPaceControl() {
        @Override
        public MoveRateLimit limit() {
          return MoveRateLimit.NONE;
        }

        @Override
        public void stepped(RunTotals step) {}
      };

  @TempDir Path folder;
  private InMemoryCluster cluster;
  private ReferenceReleaser releaser;
  private RepairWorker repair;
  private ErasureCodingSealer sealer;

  @BeforeEach
  void start() {
    cluster = new InMemoryCluster(folder, 3, "aaabbbccc");
    releaser = new ReferenceReleaser(cluster.context);
    repair =
        new RepairWorker(
            cluster.context, releaser, new StrayReferenceCollector(cluster.context), REPAIR_AFTER);
    sealer = new ErasureCodingSealer(cluster.context, releaser);
    setCode("4+2");
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  private void setCode(String code) {
    new RedundancySettingsService(cluster.context)
        .change(old -> old.withCode(ErasureCode.parseOrOff(code)));
    repair.pass();
  }

  private static List<Block> blocks(int first) {
    return IntStream.range(first, first + BLOCKS).mapToObj(InMemoryCluster::block).toList();
  }

  private static List<Fingerprint> fingerprints(List<Block> blocks) {
    return blocks.stream().map(Block::fingerprint).toList();
  }

  private ErasureCodingSealer.Pass seal() {
    return sealer.seal(cluster.refresh().cluster().epoch(), soFar -> {});
  }

  private ExtentPosition putSealed(List<Block> blocks) {
    ExtentPosition position = cluster.put(blocks, Compression.ZSTD, 0, 3, 6);
    assertThat(seal().sealed()).isOne();
    return position;
  }

  /** Returns the bytes freed, as the nodes count them. */
  private long run(DedupHintKind hint, long dryRunId) {
    Topology topology = cluster.refresh();
    NodeFanOut fanOut = new NodeFanOut(cluster, topology.up());
    Map<NodeId, DedupNodeRequest.NodeProgress> before =
        fanOut.ask(topology.up(), node -> new DedupNodeRequest.GetProgress(dryRunId, 0));
    MoveExecutor executor =
        dryRunId == DedupNodeRequest.REAL
            ? new ClusterMoveExecutor(cluster.context, fanOut, releaser)
            : new DryRunMoveExecutor(fanOut, dryRunId, topology);
    new HintSearchAndMovePass(
            fanOut,
            cluster,
            () -> cluster.context.stripeSets().sets(),
            executor,
            UNLIMITED,
            dryRunId)
        .run(
            hint,
            Map.of(),
            before.entrySet().stream()
                .collect(toMap(Map.Entry::getKey, node -> node.getValue().horizon())));
    return fanOut
        .ask(topology.up(), node -> new DedupNodeRequest.GetProgress(dryRunId, 0))
        .entrySet()
        .stream()
        .mapToLong(
            node ->
                node.getValue().deduplicatedBytes() - before.get(node.getKey()).deduplicatedBytes())
        .sum();
  }

  /** Seals into a new stripe set, in which no node has the index that it has for {@code other}. */
  private ExtentPosition putSealedApart(List<Block> blocks, ExtentPosition other) {
    List<NodeId> rotated = new ArrayList<>(cluster.extents(other).get(0).nodes());
    Collections.rotate(rotated, 1);
    StripeSets sets = cluster.context.stripeSets();
    ExtentNodeLayout set = new ExtentNodeLayout(sets.lastNumber() + 1, 4, rotated);
    cluster.change(
        new ClusterChange.SetStripeSets(
            sets,
            new StripeSets(
                set.stripeSet(), Stream.concat(sets.sets().stream(), Stream.of(set)).toList())));
    return putSealedInto(blocks, set);
  }

  private ExtentPosition putSealedInto(List<Block> blocks, ExtentNodeLayout set) {
    ExtentPosition position = cluster.put(blocks, Compression.ZSTD, 1, 4, 8);
    ManifestEntry entry = cluster.context.entriesAt(List.of(position)).get(0);
    EntryRewriter.apply(
        cluster.context,
        new NodeFanOut(cluster, cluster.topology().up()),
        List.of(EntryRewrite.toLayout(entry, entry.extent().source(), set)),
        false);
    releaser.drain();
    assertThat(cluster.extents(position).get(0).layout()).isEqualTo(set);
    return position;
  }

  @Test
  void sealedDataTakesOneAndAHalfTimesAndSurvivesAnyTwoNodesButNotThree() {
    ExtentPosition position = putSealed(blocks(0));
    assertThat(cluster.totalStoredBytes()).isEqualTo(BYTES * 3 / 2);
    List<Integer> holders = cluster.holders(position);
    assertThat(holders.stream().map(node -> node / 3)).containsExactly(0, 0, 1, 1, 2, 2);
    for (int first : holders) {
      for (int second : holders) {
        List.of(first, second).forEach(node -> cluster.stop(node, Duration.ZERO));
        assertThat(cluster.read(position)).isEqualTo(fingerprints(blocks(0)));
        List.of(first, second).forEach(cluster::start);
      }
    }
    holders.subList(0, 3).forEach(node -> cluster.stop(node, Duration.ZERO));
    assertThatThrownBy(() -> cluster.read(position))
        .hasFieldOrPropertyWithValue("reason", RefusalReason.UNAVAILABLE);
  }

  @Test
  void sealingWaitsWhileAZoneIsDownAndLeavesShortExtents() {
    ExtentPosition large = cluster.put(blocks(0), Compression.ZSTD, 0, 3, 6);
    ExtentPosition small = cluster.put(100, 0, 3, 6);
    List.of(6, 7, 8).forEach(node -> cluster.stop(node, Duration.ZERO));
    assertThat(seal()).isEqualTo(new ErasureCodingSealer.Pass(0, 0, 1, true));

    List.of(6, 7, 8).forEach(cluster::start);
    assertThat(seal().sealed()).isOne();
    assertThat(cluster.holders(large)).hasSize(6);
    assertThat(cluster.holders(small)).containsExactly(0, 3, 6);
  }

  @Test
  void theBackgroundSealsOnlyWhatIsOlderThanSealAfter() {
    ExtentPosition older = cluster.put(blocks(0), Compression.ZSTD, 0, 3, 6);
    cluster.change(new ClusterChange.AdvanceEpoch(true));
    ExtentPosition younger = cluster.put(blocks(100), Compression.ZSTD, 0, 3, 6);
    for (int minute = 1; minute <= 60; minute++) {
      assertThat(cluster.holders(older)).hasSize(3);
      cluster.advanceClock(Duration.ofMinutes(1));
      cluster.change(new ClusterChange.AdvanceEpoch(true));
      sealer.sealAged();
    }
    assertThat(cluster.holders(older)).hasSize(6);
    assertThat(cluster.holders(younger)).hasSize(3);
  }

  @Test
  void repairRebuildsOnlyTheLostFragmentInItsOwnZone() {
    ExtentPosition position = putSealed(blocks(0));
    Extent before = cluster.extents(position).get(0);
    int lost = cluster.holders(position).get(0);
    cluster.stop(lost, REPAIR_AFTER);
    assertThat(repair.pass().moved()).isOne();

    Extent after = cluster.extents(position).get(0);
    assertThat(after.stripe()).isEqualTo(before.stripe());
    assertThat(after.replicas().stream().filter(before.replicas()::contains)).hasSize(5);
    assertThat(cluster.holders(position)).doesNotContain(lost);
    List.of(3, 4, 5).forEach(node -> cluster.stop(node, Duration.ZERO));
    assertThat(cluster.read(position)).isEqualTo(fingerprints(blocks(0)));
  }

  @Test
  void anotherCodeAndNoCodeConvertTheData() {
    ExtentPosition position = putSealed(blocks(0));
    setCode("6+3");
    assertThat(cluster.holders(position)).hasSize(9);
    assertThat(cluster.read(position)).isEqualTo(fingerprints(blocks(0)));
    setCode("off");
    assertThat(cluster.holders(position).stream().map(node -> node / 3)).containsExactly(0, 1, 2);
    assertThat(cluster.read(position)).isEqualTo(fingerprints(blocks(0)));
    assertThat(cluster.totalStoredBytes()).isEqualTo(BYTES * 3);
  }

  @Test
  void aCodeThatTheNodesOrZonesCannotCarryIsRefusedWithTheReason() {
    assertThatThrownBy(() -> setCode("8+4"))
        .hasMessageContaining("needs 12 nodes, and there are 9");
    assertThatThrownBy(() -> setCode("6+2")).hasMessageContaining("at most 2 of its 8 fragments");
    assertThatThrownBy(() -> setCode("17+2")).hasMessageContaining("2 to 16");
    assertThat(cluster.topology().cluster().redundancy().code()).contains(new ErasureCode(4, 2));
  }

  @Test
  void aSetKeepsOneFormOfABlockWhateverItsCompression() {
    byte[] text = "the same line again, ".repeat(1000).getBytes(UTF_8);
    Block shared = new Block(Fingerprint.sha256(text), text, 0, text.length);
    ExtentPosition compressed = putSealed(List.of(shared, InMemoryCluster.block(1)));
    long before = cluster.totalStoredBytes();
    ExtentPosition plain =
        cluster.put(List.of(shared, InMemoryCluster.block(2)), Compression.NONE, 0, 3, 6);
    seal();
    assertThat(cluster.totalStoredBytes() - before).isEqualTo(InMemoryCluster.EXTENT_BYTES * 3 / 2);
    assertThat(cluster.read(compressed)).startsWith(shared.fingerprint());
    assertThat(cluster.read(plain)).startsWith(shared.fingerprint());
  }

  @ParameterizedTest
  @CsvSource({
    "REFCOUNT,false",
    "REFCOUNT,true",
    "SWEEP,false",
    "SWEEP,true",
    "SIMILARITY,false",
    "SIMILARITY,true"
  })
  void everyHintFindsDuplicatesOfSealedDataAsItsEstimateSays(
      DedupHintKind hint, boolean bothSealed) {
    ExtentPosition first = putSealed(blocks(0));
    if (hint == DedupHintKind.REFCOUNT) {
      putSealed(blocks(0));
    }
    int shift = hint == DedupHintKind.SIMILARITY ? 2 : 0;
    ExtentPosition second =
        bothSealed
            ? putSealedApart(blocks(shift), first)
            : cluster.put(blocks(shift), Compression.ZSTD, 1, 4, 7);
    long before = cluster.totalStoredBytes();

    long estimate = run(hint, 1);
    assertThat(run(hint, DedupNodeRequest.REAL))
        .isEqualTo(estimate)
        .isEqualTo(before - cluster.totalStoredBytes());

    assertThat(cluster.totalStoredBytes())
        .isEqualTo((BYTES + (long) shift * InMemoryCluster.EXTENT_BYTES) * 3 / 2);
    assertThat(cluster.read(first)).isEqualTo(fingerprints(blocks(0)));
    assertThat(cluster.read(second)).isEqualTo(fingerprints(blocks(shift)));
    assertThat(run(hint, DedupNodeRequest.REAL)).isZero();
  }

  @Test
  void aFragmentThatComesAgainInAnotherFormIsNotConfirmed() {
    ExtentPosition position = putSealed(blocks(0));
    Extent extent = cluster.extents(position).get(0);
    Replica first = extent.replicas().get(0);
    ExtentRecipe stored = cluster.call(first.node(), new DataRequest.Describe(extent.storedKey(0)));
    StripeDescriptor stripe = extent.stripe().orElseThrow();
    ExtentRecipe otherForm =
        stored.withBlocks(
            stored.blocks().stream().map(ExtentRecipe.Part::fingerprint).toList(),
            Optional.of(
                new FragmentIdentity(
                    extent.fingerprint(),
                    new StripeDescriptor(stripe.set(), stripe.code(), stripe.form() + 1),
                    0)));
    List<ExtentReference> references = List.of(new ExtentReference(first.reference(), position));
    assertThat(
            cluster.call(
                first.node(),
                new DataRequest.Deliver(
                    List.of(
                        new DataRequest.Delivery(stored, references),
                        new DataRequest.Delivery(otherForm, references)),
                    PackedBlocks.of(List.of()),
                    false)))
        .containsExactly(true, false);
  }

  @Test
  void aRebalanceMovesFragmentsToEmptierNodesAndDuplicatesNothing() {
    cluster.close();
    cluster = new InMemoryCluster(folder.resolve("grown"), 3, "aaaabbbbcccc");
    releaser = new ReferenceReleaser(cluster.context);
    repair =
        new RepairWorker(
            cluster.context, releaser, new StrayReferenceCollector(cluster.context), REPAIR_AFTER);
    List<Integer> added = List.of(2, 3, 6, 7, 10, 11);
    added.forEach(node -> cluster.stop(node, Duration.ZERO));
    setCode("4+2");
    List<ExtentPosition> positions = new ArrayList<>();
    for (ExtentNodeLayout set : cluster.context.stripeSets().sets()) {
      positions.add(putSealedInto(blocks(100 * positions.size()), set));
    }
    added.forEach(cluster::start);
    long before = cluster.totalStoredBytes();

    assertThat(
            new RebalanceJob(cluster.context, releaser, UNLIMITED, (progress, soFar) -> {})
                .run(Optional.empty())
                .level())
        .isTrue();

    assertThat(cluster.storedBytes()).containsOnly(before / 12);
    assertThat(repair.pass().planned()).isZero();
    IntStream.range(0, positions.size())
        .forEach(
            i ->
                assertThat(cluster.read(positions.get(i)))
                    .isEqualTo(fingerprints(blocks(100 * i))));
  }

  @Test
  void aStripeMovesToAnotherSetIfItsSuccessorNodeTakesNothing() {
    ExtentPosition position = putSealed(blocks(0));
    List<Integer> holders = cluster.holders(position);
    List<Integer> spares =
        IntStream.range(0, 9).boxed().filter(node -> !holders.contains(node)).toList();
    ExtentNodeLayout from = cluster.extents(position).get(0).layout();
    ExtentNodeLayout repaired = replacing(from, holders.get(0), spares.get(0));
    ExtentNodeLayout stuck = replacing(repaired, holders.get(2), spares.get(1));
    cluster.change(
        new ClusterChange.SetStripeSets(
            cluster.context.stripeSets(),
            new StripeSets(99, List.of(stuck, new ExtentNodeLayout(99, 4, repaired.nodes())))));
    cluster.stop(holders.get(0), REPAIR_AFTER);
    cluster.stop(spares.get(1), Duration.ZERO);

    assertThat(repair.pass().moved()).isOne();
    assertThat(cluster.extents(position).get(0).layout().spareNodes(cluster.topology()))
        .isEqualTo(2);
    assertThat(cluster.read(position)).isEqualTo(fingerprints(blocks(0)));
  }

  @Test
  void equalFragmentsOfDifferentBlocksDifferInTheEndOfTheirNames() {
    byte[] edited = InMemoryCluster.block(1).data().clone();
    edited[0]++;
    List<Block> twins =
        List.of(
            InMemoryCluster.block(1),
            new Block(Fingerprint.sha256(edited), edited, 0, edited.length));
    try (StoredBlockCodec packer = new StoredBlockCodec()) {
      List<PackedBlock> third =
          new BlockCoder(new ErasureCode(4, 2))
              .cut(packer.pack(twins, Compression.NONE, DedupScope.CLUSTER).split())
              .get(2);
      assertThat(third.get(0).payload()).isEqualTo(third.get(1).payload());
      assertThat(third.get(0).fingerprint().fourth())
          .isNotEqualTo(third.get(1).fingerprint().fourth());
    }
  }

  private ExtentNodeLayout replacing(ExtentNodeLayout set, int node, int by) {
    return set.withNodes(
        set.nodes().stream().map(id -> id.equals(cluster.id(node)) ? cluster.id(by) : id).toList());
  }
}
