package io.onefold.systemtest.harness;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.admin.json.AdminJsonConventions;
import io.onefold.admin.json.DedupRunJson;
import io.onefold.core.admin.ClusterStats;
import io.onefold.core.admin.DedupHintKind;
import io.onefold.core.admin.JobResult;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;

/**
 * A client for the admin API. Each call fails the test unless it succeeds; calls through {@link
 * #http} do not. Paths are relative to {@code /api/v1}.
 */
public record AdminTestClient(HttpTestClient http) {
  public JsonNode get(String path) {
    return http.get("/api/v1" + path).ok().json();
  }

  public JsonNode send(String method, String path, String body) {
    return http.send(method, "/api/v1" + path, body).ok().json();
  }

  /** Starts a run or a job, waits for it, and requires it to end as {@code done}. */
  public JsonNode finish(String path, String body) {
    JsonNode work = send("POST", path + "?wait=true", body);
    assertThat(work.path("state").asText()).as("%s", work).isEqualTo("done");
    return work;
  }

  public ClusterStats stats() {
    return AdminJsonConventions.mapper().convertValue(get("/stats"), ClusterStats.class);
  }

  /** Performs a run, not a dry run, with these hints, or with all if none is given. */
  public DedupRunJson run(DedupHintKind... hints) {
    ObjectMapper json = AdminJsonConventions.mapper();
    String body = hints.length == 0 ? "" : json.valueToTree(Map.of("hints", hints)).toString();
    return json.convertValue(finish("/dedup/runs", body), DedupRunJson.class);
  }

  public JobResult.Reclaimed reclaim() {
    return AdminJsonConventions.mapper()
        .convertValue(finish("/reclaim", ""), JobResult.Reclaimed.class);
  }

  public JobResult.Scrubbed scrub() {
    return AdminJsonConventions.mapper()
        .convertValue(finish("/scrub", ""), JobResult.Scrubbed.class);
  }

  /** Sets one field of a bucket's policy. */
  public void setPolicy(String bucket, String field, String value) {
    send("PUT", "/buckets/" + bucket + "/policy", "{\"" + field + "\": \"" + value + "\"}");
  }

  /** Why the process is not ready; empty when it is. */
  public Optional<String> notReadyReason() {
    try {
      HttpResult ready = http.get("/ready");
      return ready.status() == 200 ? Optional.empty() : Optional.of(ready.text());
    } catch (UncheckedIOException e) {
      return Optional.of(e.toString());
    }
  }
}
