package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.JobProgress;
import io.onefold.core.admin.JobResult;
import io.onefold.core.admin.JobSpec;
import io.onefold.core.admin.NodeAvailability;
import io.onefold.core.admin.NodeFailure;
import io.onefold.core.admin.WorkState;
import io.onefold.core.block.DedupScope;
import io.onefold.core.catalog.BucketChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.manifest.NodeId;
import io.onefold.core.namespace.BucketAccess;
import io.onefold.core.namespace.CannedAcl;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.Keys;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DashboardTest {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";

  private HeadlessBrowser browser;

  @BeforeAll
  void startBrowser() {
    browser = new HeadlessBrowser();
  }

  @AfterAll
  void stopBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void theButtonsControlTheDaemon() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      browser.open(admin.http);
      browser.press("#estimate");
      browser.awaitText("#steps", "refcount", "4,500 hints", "284 moved", "waiting");
      admin.cluster.endRun(WorkState.DONE);
      browser.awaitText("#runs", "Estimate 1", "3 MiB", "would be freed");

      browser.press("#run");
      browser.press("#pause");
      browser.awaitText("#daemon-state", "Run 2 is paused");
      browser.press("#pause");
      browser.awaitText("#daemon-state", "Run 2 is under way");
      browser.awaitText("#coordinators", "10.0.0.7:9010", "11", "1 lost", "284");
      browser.press("#cancel");

      browser.awaitText("#runs", "Run 2", "cancelled");
      assertThat(browser.complaints()).isEmpty();
    }
  }

  @Test
  void publicBucketsAreMarked() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      admin.cluster.change(
          new BucketChange.Create(
              "website",
              new DedupScope(3),
              "",
              Map.of(),
              false,
              BucketAccess.of(CannedAcl.PUBLIC_READ, Optional.empty())));
      browser.open(admin.http);
      browser.awaitText("#buckets", "photos", "website public");
      assertThat(browser.findAll("#buckets .public")).hasSize(1);
    }
  }

  @Test
  void jobsShowTheirProgressAndTheirTrouble() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      browser.open(admin.http);
      browser.press("#rebalance");
      admin.cluster.reportProgress(new JobProgress(1 << 20, 4 << 20, JobProgress.Unit.BYTES));
      browser.awaitText("#daemon-state", "A rebalance is under way");
      browser.awaitText("#jobs", "rebalance", "running", "1 MiB of 4 MiB (25.0%)");

      admin.cluster.endJob(
          new JobResult.Rebalanced(
              9, 0, 3 << 20, 0, 30, false, List.of(new NodeFailure(FakeCluster.NODE, MARKUP))));

      browser.awaitText("#jobs", "done", "3 MiB moved", FakeCluster.NODE + " was left out", MARKUP);
    }
  }

  @Test
  void aBucketShowsItsQuotaAndItsLock() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      admin.cluster.change(
          new BucketChange.Create(
              "vault", new DedupScope(3), "", Map.of(), true, BucketAccess.PRIVATE));
      admin.cluster.change(new BucketChange.SetQuota("vault", 10 << 20));
      browser.open(admin.http);

      browser.awaitText("#buckets", "vault", "object lock", "of 10 MiB");
    }
  }

  @Test
  void jobsAreStartedAndTheRedundancyIsChanged() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      browser.open(admin.http);
      browser.awaitText("#redundancy", "1 replica", "off");

      browser.press("#change-redundancy");
      browser.fill("dialog", "replicas", "3", "code", "4-2");
      browser.submit("dialog");
      browser.awaitText("dialog .problem", "such as 4+2");
      browser.checkLayout("redundancy");
      browser.fill("dialog", "code", "4+2", "sealAfter", "30m");
      browser.submit("dialog");
      browser.awaitText("#redundancy", "3 replicas, in at least 2 zones", "4+2", "30m");

      browser.press("#seal");
      browser.awaitText("#job-list", "seal", "running");
      assertThat(browser.find("#seal").getDomAttribute("aria-disabled")).isEqualTo("true");
      browser.press("#scrub");
      browser.awaitText("#job-list", "scrub");
      admin.cluster.endJob(new JobResult.Scrubbed(1_200, 3, 3, List.of(), 0, List.of()));
      browser.awaitText("#job-list", "1,200 blocks checked", "3 damaged, 3 repaired");
      browser.checkLayout("overview");
    }
  }

  @Test
  void troubleIsExplainedAndItsTextStaysText() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      admin.cluster.stats = manyNodes();
      admin.cluster.startRun(DedupRunRequest.defaultAt(Formats.NEWEST));
      admin.cluster.endRun(WorkState.FAILED, MARKUP);

      browser.open(admin.http);

      browser.awaitText("#health", "Needs attention", "7 extents", "--repair-after", MARKUP);
      browser.awaitText("#runs", MARKUP);
      browser.awaitText("#zones", MARKUP);
      browser.awaitText("#space", "not known while a node is down");
      assertThat(browser.findAll("main img")).isEmpty();
      assertThat(admin.http.get("/").header("Content-Security-Policy"))
          .startsWith("default-src 'none'")
          .doesNotContain("unsafe");
    }
  }

  @Test
  void theLatestScrubIsShownAndItsLossesNeedAttention() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      browser.open(admin.http);
      admin.cluster.startJob(new JobSpec.Scrub());
      admin.cluster.endJob(
          new JobResult.Scrubbed(
              1_200,
              3,
              2,
              List.of("bucket/" + MARKUP),
              1,
              List.of(new NodeFailure(FakeCluster.NODE, "it is down"))));
      browser.awaitText(
          "#health", "Needs attention", "bucket/" + MARKUP, "1,200 blocks", "1 node left out");

      admin.cluster.startJob(new JobSpec.Scrub());
      admin.cluster.endJob(new JobResult.Scrubbed(1_199, 0, 0, List.of(), 0, List.of()));
      browser.awaitText("#health", "Healthy", "1,199 blocks", "nothing wrong");
    }
  }

  @Test
  void anUnreachableCoordinatorLeavesTheOtherPanels() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      admin.cluster.coordinatorAway = true;

      browser.open(admin.http);

      browser.awaitText("#health", "Needs attention", "No coordinator answers");
      browser.awaitText("#space", "4 MiB");
      assertThat(browser.find("#run").getDomAttribute("aria-disabled")).isEqualTo("true");
    }
  }

  @Test
  void manyNodesFitAPhoneAndAreOneStopForTheKeyboard() {
    try (FakeAdminServer admin = new FakeAdminServer()) {
      admin.cluster.stats = manyNodes();
      browser.driver.executeCdpCommand(
          "Emulation.setDeviceMetricsOverride",
          Map.of("width", 360, "height", 740, "deviceScaleFactor", 1, "mobile", false));
      browser.open(admin.http);
      browser.awaitText("#node-count", "128");
      browser.awaitText("#findings", "has format 1", "onefold upgrade");

      assertThat(
              browser.driver.executeScript(
                  "return document.documentElement.scrollWidth <= innerWidth"))
          .isEqualTo(true);
      assertThat(browser.findAll(".tile")).hasSize(128);
      assertThat(browser.findAll(".tile[tabindex='0']")).hasSize(1);
      browser.find("#zoom").sendKeys(Keys.TAB);
      browser.driver.switchTo().activeElement().sendKeys(Keys.ARROW_RIGHT);
      browser.awaitText("#node-detail", new NodeId(4).toString(), "down");
    } finally {
      browser.driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    }
  }

  @Test
  void itAsksForTheTokenAndSaysWhenTheServerIsUnreachable() {
    try (FakeAdminServer admin = new FakeAdminServer("sesame")) {
      browser.open(admin.http);
      browser.awaitText("#sign-in", "needs its admin token");
      browser.find("#token").sendKeys("barley" + Keys.ENTER);
      browser.awaitText("#token-error", "wrong");
      browser.find("#token").sendKeys("sesame" + Keys.ENTER);
      browser.awaitText("#space", "4 MiB", "50.0%");

      admin.stopListening();
      browser.awaitText("#away", "does not answer");
      admin.listen();

      await().atMost(Duration.ofMinutes(1)).until(() -> !browser.find("#away").isDisplayed());
    }
  }

  /** Four zones, of which the first in order has the nodes 0, 4, 8 and so on. Node 4 is down. */
  private static ClusterStats manyNodes() {
    List<String> zones = List.of(MARKUP, "x", "y", "z");
    List<ClusterStats.Node> nodes =
        IntStream.range(0, 128)
            .mapToObj(
                i ->
                    FakeCluster.node(
                        new NodeId(i),
                        zones.get(i % 4),
                        i == 4 ? NodeAvailability.DOWN : NodeAvailability.UP))
            .toList();
    return new ClusterStats(
        2,
        4 << 20,
        2 << 20,
        1 << 20,
        3,
        7,
        1,
        2,
        nodes,
        List.of(MARKUP),
        List.of(),
        new ClusterStats.Protection("4+2", 5, 0, 7, 90L));
  }
}
