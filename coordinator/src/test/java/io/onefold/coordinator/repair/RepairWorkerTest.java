package io.onefold.coordinator.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.RedundancySettingsService;
import io.onefold.coordinator.move.ReferenceReleaser;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ManifestQuery;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.ExtentNodeLayout;
import io.onefold.core.manifest.ExtentPosition;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.StripeSets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RepairWorkerTest {
  private static final Duration REPAIR_AFTER = Duration.ofMinutes(10);

  @TempDir Path folder;
  private InMemoryCluster cluster;
  private RepairWorker repair;

  private void start(int replicas, String zones) {
    cluster = new InMemoryCluster(folder, replicas, zones);
    repair =
        new RepairWorker(
            cluster.context,
            new ReferenceReleaser(cluster.context),
            new StrayReferenceCollector(cluster.context),
            REPAIR_AFTER);
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aNodeThatIsDownIsRebuiltInAFreeZoneOnlyAfterRepairAfter() {
    start(2, "aabc");
    ExtentPosition extent = cluster.put(1, 0, 2);
    cluster.stop(2, REPAIR_AFTER.minusSeconds(1));
    repair.step();
    assertThat(cluster.holders(extent)).containsExactly(0, 2);

    cluster.stop(2, REPAIR_AFTER);
    repair.step();
    assertThat(cluster.holders(extent)).containsExactly(0, 3);
  }

  @Test
  void aRebuildKeepsDuplicatesTogether() {
    start(2, "abbbb");
    IntStream.range(0, 12).forEach(object -> cluster.put(object % 3, 0, 1));
    cluster.stop(1, REPAIR_AFTER);
    repair.step();
    assertThat(cluster.storedExtents().subList(2, 5)).containsExactlyInAnyOrder(0L, 0L, 3L);
  }

  @Test
  void aDrainEmptiesTheNodeAndReportsWhatItMoved() {
    start(2, "aab");
    List<ExtentPosition> extents =
        List.of(cluster.put(1, 0, 2), cluster.put(2, 0, 2), cluster.put(3, 1, 2));
    JobResult.Drained drained = new NodeDrainer(cluster.context, repair).drain(cluster.id(0));
    assertThat(drained.extentsMoved()).isEqualTo(2);
    assertThat(drained.bytesSent()).isGreaterThanOrEqualTo(2L * InMemoryCluster.EXTENT_BYTES);
    assertThat(extents)
        .allSatisfy(extent -> assertThat(cluster.holders(extent)).containsExactly(1, 2));
    assertThat(cluster.storedExtents()).containsExactly(0L, 3L, 3L);
    assertThat(cluster.topology().nodes().get(cluster.id(0)).state())
        .isEqualTo(NodeAvailability.DRAINED);
  }

  @Test
  void aDrainThatWouldLeaveTooFewZonesIsRefusedAndChangesNothing() {
    start(2, "aab");
    assertThatThrownBy(() -> new NodeDrainer(cluster.context, repair).drain(cluster.id(2)))
        .hasMessageContaining("add a node first");
    assertThat(cluster.topology().nodes().get(cluster.id(2)).state())
        .isEqualTo(NodeAvailability.UP);
  }

  @Test
  void aDrainOfTheOnlyReplicaOnANodeThatIsDownFailsAndKeepsTheEntry() {
    start(1, "ab");
    ExtentPosition extent = cluster.put(1, 0);
    cluster.stop(0, Duration.ZERO);
    assertThatThrownBy(() -> new NodeDrainer(cluster.context, repair).drain(cluster.id(0)))
        .hasMessageContaining("goes on draining");
    assertThat(cluster.holders(extent)).containsExactly(0);
  }

  @Test
  void whatWasWrittenWithAZoneDownIsSpreadAsSoonAsTheZoneReturns() {
    start(3, "aabc");
    cluster.stop(3, Duration.ZERO);
    List<ExtentPosition> extents = List.of(cluster.put(1, 0, 1, 2), cluster.put(2, 0, 1, 2));
    ProtectionSurvey survey = new ProtectionSurvey(cluster.context, REPAIR_AFTER);
    repair.step();
    assertThat(survey.take(cluster.topology()).underReplicated()).isEqualTo(2);

    cluster.start(3);
    assertThat(survey.take(cluster.topology()).protection().repairExtents()).isEqualTo(2);
    repair.step();
    assertThat(extents)
        .allSatisfy(extent -> assertThat(cluster.holders(extent)).hasSize(3).endsWith(2, 3));
    assertThat(cluster.storedExtents()).containsExactlyInAnyOrder(0L, 2L, 2L, 2L);
    assertThat(survey.take(cluster.topology()).underReplicated()).isZero();
  }

  @Test
  void aShortWriteIsFoundAlthoughNoNodeWasSeenDown() {
    start(3, "abc");
    repair.step();
    ExtentPosition extent = cluster.put(1, 0, 1);
    repair.step();
    assertThat(cluster.holders(extent)).containsExactly(0, 1, 2);
  }

  @Test
  void aZoneThatIsGoneStaysInItsEntriesWhileNoOtherCanTakeItsPlace() {
    start(3, "aabc");
    ExtentPosition extent = cluster.put(1, 0, 2, 3);
    cluster.stop(3, REPAIR_AFTER);
    assertThat(repair.pass().planned()).isZero();
    assertThat(cluster.holders(extent)).containsExactly(0, 2, 3);
  }

  @Test
  void theLayoutsWithFewestLiveReplicasComeFirst() {
    start(3, "abcde");
    List.of(0, 1).forEach(node -> cluster.stop(node, REPAIR_AFTER));
    ExtentNodeLayout two =
        ExtentNodeLayout.ofReplicas(List.of(cluster.id(0), cluster.id(2), cluster.id(3)));
    ExtentNodeLayout one =
        ExtentNodeLayout.ofReplicas(List.of(cluster.id(0), cluster.id(1), cluster.id(2)));
    assertThat(
            new RepairPlanner(
                    cluster.topology(), Set.of(cluster.id(0), cluster.id(1)), StripeSets.NONE)
                .plan(
                    List.of(
                        new ManifestQuery.LayoutCount(two, 1000),
                        new ManifestQuery.LayoutCount(one, 1))))
        .extracting(RepairPlanner.Task::from)
        .containsExactly(one, two);
  }

  @Test
  void theReplicasGoUpAndDownAndDuplicatesStayTogether() {
    start(1, "aabbcc");
    IntStream.range(0, 12).forEach(object -> cluster.put(object % 4, object % 2));
    for (int replicas : List.of(3, 2, 1)) {
      new RedundancySettingsService(cluster.context).change(old -> Redundancy.of(replicas));
      repair.step();
      assertThat(cluster.totalStoredBytes())
          .isEqualTo(4L * replicas * InMemoryCluster.EXTENT_BYTES);
      assertThat(repair.pass().planned()).isZero();
    }
    assertThatThrownBy(
            () -> new RedundancySettingsService(cluster.context).change(old -> Redundancy.of(4)))
        .hasMessageContaining("the cluster has 3");
  }

  @Test
  void entriesOfFormat1AreRepairedBeforeAndAfterTheUpgrade() {
    cluster = new InMemoryCluster(folder, 2, "abcd", Formats.FIRST);
    repair =
        new RepairWorker(
            cluster.context,
            new ReferenceReleaser(cluster.context),
            new StrayReferenceCollector(cluster.context),
            REPAIR_AFTER);
    ExtentPosition extent = cluster.put(1, 0, 1);
    cluster.stop(3, Duration.ZERO);
    cluster.stop(0, REPAIR_AFTER);
    repair.step();
    assertThat(cluster.holders(extent)).containsExactly(1, 2);

    cluster.change(new ClusterChange.RaiseFormat(2));
    cluster.start(3);
    cluster.stop(1, REPAIR_AFTER);
    repair.step();
    assertThat(cluster.holders(extent)).containsExactly(2, 3);
  }

  @Test
  void aSurveyNoticesThatTheReplicasWentDownAndUpAgainMeanwhile() {
    start(3, "abc");
    cluster.put(1, 0, 1, 2);
    ProtectionSurvey survey = new ProtectionSurvey(cluster.context, REPAIR_AFTER);
    assertThat(survey.take(cluster.topology()).underReplicated()).isZero();
    new RedundancySettingsService(cluster.context).change(old -> Redundancy.of(2));
    repair.step();
    new RedundancySettingsService(cluster.context).change(old -> Redundancy.of(3));
    assertThat(survey.take(cluster.topology()).underReplicated()).isOne();
  }
}
