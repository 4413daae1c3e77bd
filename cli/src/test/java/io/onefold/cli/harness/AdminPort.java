package io.onefold.cli.harness;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.core.admin.Findings;
import io.onefold.core.admin.Hint;
import io.onefold.core.admin.Stats;
import io.onefold.gateway.admin.view.Json;
import io.onefold.gateway.admin.view.RunView;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;

/**
 * The admin API. Each call fails the test unless it succeeds; {@link #http} does not. Paths are
 * those below {@code /api/v1}.
 */
public record AdminPort(Http http) {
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

  public Stats stats() {
    return Json.mapper().convertValue(get("/stats"), Stats.class);
  }

  /** A real run, with these hints or else all. */
  public RunView run(Hint... hints) {
    ObjectMapper json = Json.mapper();
    String body = hints.length == 0 ? "" : json.valueToTree(Map.of("hints", hints)).toString();
    return json.convertValue(finish("/dedup/runs", body), RunView.class);
  }

  public Findings.Reclaimed reclaim() {
    return Json.mapper().convertValue(finish("/reclaim", ""), Findings.Reclaimed.class);
  }

  public Findings.Scrubbed scrub() {
    return Json.mapper().convertValue(finish("/scrub", ""), Findings.Scrubbed.class);
  }

  /** Sets one field of a bucket's policy. */
  public void setPolicy(String bucket, String field, String value) {
    send("PUT", "/buckets/" + bucket + "/policy", "{\"" + field + "\": \"" + value + "\"}");
  }

  /** Why the process is not ready; empty when it is. */
  public Optional<String> obstacle() {
    try {
      Answer ready = http.get("/ready");
      return ready.status() == 200 ? Optional.empty() : Optional.of(ready.text());
    } catch (UncheckedIOException e) {
      return Optional.of(e.toString());
    }
  }
}
