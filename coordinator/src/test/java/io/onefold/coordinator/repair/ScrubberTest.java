package io.onefold.coordinator.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.coordinator.InMemoryCluster;
import io.onefold.coordinator.reclaim.StrayReferenceCollector;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.codec.Formats;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.core.node.ReferenceOrCopyRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScrubberTest {
  @TempDir Path folder;
  private InMemoryCluster cluster;

  private void storeAnExtentOnEachNode(int format) {
    cluster = new InMemoryCluster(folder, 1, "abc", format);
    IntStream.range(0, 3).forEach(node -> cluster.put(node, node));
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void itGoesOnPastNodesThatFailOrAreDownAndNamesThem() {
    storeAnExtentOnEachNode(Formats.NEWEST);
    cluster.stop(1, Duration.ZERO);

    JobResult.Scrubbed result = scrubWithFailing(0, MaintenanceRequest.Verify.class);

    assertThat(result.blocks()).isOne();
    assertThat(result.lostObjects()).isEmpty();
    assertThat(result.failedNodes())
        .containsExactlyInAnyOrder(
            new NodeFailure(cluster.id(0), "I/O error"),
            new NodeFailure(cluster.id(1), "it is down"));
  }

  @Test
  void itNamesANodeWhoseReferencesCouldNotBeChecked() {
    storeAnExtentOnEachNode(Formats.NEWEST);

    JobResult.Scrubbed result = scrubWithFailing(2, ReferenceOrCopyRequest.FindMissing.class);

    assertThat(result.blocks()).isEqualTo(3);
    assertThat(result.failedNodes()).containsExactly(new NodeFailure(cluster.id(2), "I/O error"));
  }

  @Test
  void atFormatOneTheFailureNamesTheNode() {
    storeAnExtentOnEachNode(Formats.FIRST);

    assertThatThrownBy(() -> scrubWithFailing(0, MaintenanceRequest.Verify.class))
        .hasMessage("it checked every node that is up but %s (I/O error)", cluster.id(0));
  }

  private JobResult.Scrubbed scrubWithFailing(int node, Class<?> request) {
    cluster.failRequests(node, request);
    return Scrubber.run(cluster.context, new StrayReferenceCollector(cluster.context));
  }
}
