package io.onefold.systemtest.deploy;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.core.admin.ClusterStats;
import io.onefold.systemtest.harness.ChildProcess;
import io.onefold.systemtest.harness.CommandResult;
import io.onefold.systemtest.harness.ExternalTools;
import io.onefold.systemtest.harness.InProcessServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares a real server's metrics with those that {@code deploy/monitoring} and the manual name.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class MonitoringTest {
  private static final Path MONITORING = Path.of("../deploy/monitoring").toAbsolutePath();
  private static final Pattern METRIC = Pattern.compile("\\b(onefold|jvm|process)_[a-z0-9_]+");
  private static final int BYTES = 50_000;
  private static final int COPIES = 16;

  private Path folder;
  private DedupRunJson run;
  private ClusterStats stats;
  private String scrape;

  @BeforeAll
  void useAServerAndScrapeIt(@TempDir Path scratch) {
    folder = scratch;
    byte[] content = new byte[BYTES];
    new Random(1).nextBytes(content);
    String tls = folder.resolve("tls").toString();
    CommandResult.ofCommand(Map.of(), "certs", tls).ok();
    try (InProcessServer server = InProcessServer.start(folder.resolve("data"), "--tls-dir", tls)) {
      server.s3().makeBucket("photos");
      IntStream.range(0, COPIES).forEach(copy -> server.s3().put("photos", "cat-" + copy, content));
      server.s3().get("photos", "cat-0");
      server.s3().http().get("/photos/absent");
      server.s3().delete("photos", "cat-0");
      server.admin().finish("/dedup/runs", "{\"dryRun\": true}");
      run = server.admin().run();
      server.admin().scrub();
      stats = server.admin().stats();
      // A second scrape must not count the run again.
      server.admin().http().get("/metrics").ok();
      scrape = server.admin().http().get("/metrics").ok().text();
    }
  }

  @Test
  void theFiguresAreThoseOfWhatWasDone() {
    assertThat(
            sum(
                "onefold_s3_request_duration_seconds_count{operation=\"PutObject\",status=\"200\"}"))
        .isEqualTo(COPIES);
    assertThat(
            sum(
                "onefold_s3_request_duration_seconds_count{operation=\"GetObject\",status=\"404\"}"))
        .isOne();
    assertThat(sum("onefold_s3_requests_in_flight")).isZero();
    assertThat(sum("onefold_s3_received_bytes_total")).isEqualTo(COPIES * BYTES);
    assertThat(sum("onefold_s3_sent_bytes_total")).isBetween((double) BYTES, BYTES + 1000.0);
    assertThat(sum("onefold_node_stored_bytes")).isEqualTo((double) stats.storedBytes());
    assertThat(sum("onefold_dedup_freed_bytes_total"))
        .isPositive()
        .isEqualTo((double) run.total().bytesFreed());
    assertThat(sum("onefold_dedup_runs_total")).isOne();
    assertThat(sum("onefold_release_backlog_manifests")).isOne();
    assertThat(sum("onefold_scrub_blocks")).isPositive();
    assertThat(sum("onefold_raft_leader")).isOne();
    assertThat(sum("onefold_bucket_logical_bytes{bucket=\"photos\"}"))
        .isEqualTo((COPIES - 1) * BYTES);
    assertThat(scrape).doesNotContain("cat-");
  }

  @Test
  void theMetricsPassPromtool() throws IOException {
    Files.writeString(folder.resolve("scrape"), scrape);

    assertThat(
            ChildProcess.run(
                    folder,
                    Map.of(),
                    "sh",
                    "-c",
                    "\"$0\" check metrics <scrape",
                    ExternalTools.find("promtool"))
                .ok())
        .isBlank();
  }

  @Test
  void everyMetricThatIsNamedIsExportedAndEveryOneOfOursIsInTheManual() throws IOException {
    Set<String> exported = namesIn(scrape);
    Set<String> inManual = namesIn(Files.readString(Path.of("../docs/monitoring.md")));

    assertThat(namesIn(Files.readString(MONITORING.resolve("alerts.yaml"))))
        .isNotEmpty()
        .isSubsetOf(exported);
    assertThat(namesIn(Files.readString(MONITORING.resolve("grafana.json"))))
        .isNotEmpty()
        .isSubsetOf(exported);
    assertThat(inManual).isSubsetOf(exported);
    assertThat(exported)
        .filteredOn(
            name ->
                name.startsWith("onefold_") && !name.matches(".*_seconds_(bucket|count|sum|max)"))
        .isSubsetOf(inManual);
  }

  @Test
  void theAlertsPassTheirTests() {
    assertThat(
            ChildProcess.run(
                    folder,
                    Map.of(),
                    ExternalTools.find("promtool"),
                    "test",
                    "rules",
                    MONITORING + "/alerts-test.yaml")
                .ok())
        .contains("SUCCESS");
  }

  @Test
  void everyQueryOfGrafanaParses() throws IOException {
    ObjectMapper json = new ObjectMapper();
    List<Map<String, String>> rules =
        json.readTree(MONITORING.resolve("grafana.json").toFile()).findValuesAsText("expr").stream()
            .map(
                query -> Map.of("record", "query", "expr", query.replace("$__rate_interval", "1m")))
            .toList();
    json.writeValue(
        folder.resolve("rules.json").toFile(),
        Map.of("groups", List.of(Map.of("name", "grafana", "rules", rules))));

    assertThat(rules).isNotEmpty();
    assertThat(
            ChildProcess.run(
                    folder,
                    Map.of(),
                    ExternalTools.find("promtool"),
                    "check",
                    "rules",
                    "--lint=none",
                    "rules.json")
                .ok())
        .contains(rules.size() + " rules found");
  }

  private static Set<String> namesIn(String text) {
    return METRIC.matcher(text).results().map(MatchResult::group).collect(toSet());
  }

  /** Over all series of a metric, or of one with its labels. */
  private double sum(String series) {
    List<String> lines =
        scrape
            .lines()
            .filter(line -> line.startsWith(series + " ") || line.startsWith(series + "{"))
            .toList();
    assertThat(lines).as(series).isNotEmpty();
    return lines.stream()
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }
}
