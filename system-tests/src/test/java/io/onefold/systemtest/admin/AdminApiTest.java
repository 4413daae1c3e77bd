package io.onefold.systemtest.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.DedupRunRequest;
import io.onefold.core.admin.MoveRateLimit;
import io.onefold.core.codec.Formats;
import io.onefold.systemtest.harness.HttpResult;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdminApiTest {
  private final FakeAdminServer admin = new FakeAdminServer();

  @AfterEach
  void stop() {
    admin.close();
  }

  @Test
  void aTriggerWithoutABodyStartsARealRunWithAllHints() {
    HttpResult started = admin.post("/dedup/runs", "");

    assertThat(started.status()).isEqualTo(202);
    assertThat(started.text())
        .contains("\"id\":\"1\"", "\"state\":\"running\"", "\"hints\":4500", "\"seconds\":41.5");
    assertThat(admin.cluster.daemon().runs().get(0).request())
        .isEqualTo(DedupRunRequest.defaultAt(Formats.NEWEST));
    assertThat(admin.post("/dedup/runs", "").status()).isEqualTo(409);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ?dryRun=true | ``                                | unknown parameter 'dryRun'
      ?wait=soon   | ``                                | 'wait' must be true or false
      ``           | {"dryrun": true}                  | unknown field 'dryrun'
      ``           | {"dryRun": "true"}                | 'dryRun' must be true or false
      ``           | {"dryRun": true, "dryRun": false} | not JSON
      ``           | {"hints": []}                     | a list of one or more
      ``           | {"hints": ["magic"]}              | refcount, sweep, similarity, resemblance, not 'magic'
      ``           | {} {}                             | not JSON
      ``           | [1]                               | must be a JSON object
      """)
  void aMistakenTriggerIsExplainedAndStartsNothing(String query, String body, String errorLine) {
    HttpResult answer = admin.post("/dedup/runs" + query, body);

    assertThat(answer.status()).isEqualTo(400);
    assertThat(answer.json().get("error").asText()).contains(errorLine);
    assertThat(admin.cluster.daemon().runs()).isEmpty();
  }

  @Test
  void deepNestingIsRefused() {
    assertThat(admin.post("/dedup/runs", "[".repeat(100_000)).status()).isEqualTo(400);
  }

  @Test
  void aBodyOverTheLimitIsRefusedBeforeItIsSent() throws IOException {
    assertThat(raw("POST /api/v1/scrub", "Host: localhost", "Content-Length: 300000"))
        .startsWith("HTTP/1.1 413")
        .contains("256 KiB");
  }

  @ParameterizedTest
  @CsvSource({
    "GET, /api/v1/nothing, 404",
    "GET, /api/v1/dedup/runs/7, 404",
    "GET, /api/v1/jobs/x, 404",
    "POST, /api/v1/nodes/x/drain, 404",
    "GET, /api/v1/buckets/absent/policy, 404",
    "GET, /api/v1/buckets/%00/policy, 400",
    "DELETE, /api/v1/keys/absent, 404",
    "GET, /assets/..%2Fopenapi.yaml, 404",
    "GET, /api/v1/scrub, 405",
    "POST, /api/v1/keys, 400"
  })
  void errorsAreJsonWithAFittingStatus(String method, String path, int status) {
    HttpResult answer = admin.http.send(method, path, "");

    assertThat(answer.status()).isEqualTo(status);
    assertThat(answer.json().get("error").asText()).isNotBlank();
  }

  @Test
  void aPutKeepsTheFieldsThatItDoesNotGive() {
    admin.http.send("PUT", "/api/v1/buckets/photos/policy", "{\"chunking\": \"whole\"}").ok();
    admin.http.send("PUT", "/api/v1/buckets/photos/policy", "{\"scope\": \"bucket\"}").ok();
    admin.http.send("PUT", "/api/v1/dedup/limit", "{\"bytesPerSecond\": 7}").ok();
    admin.http.send("PUT", "/api/v1/dedup/limit", "{\"movesPerSecond\": 3}").ok();

    assertThat(admin.http.get("/api/v1/buckets/photos/policy").text())
        .isEqualToIgnoringWhitespace(
            """
        {"chunking": "whole", "compression": "zstd", "scope": "bucket", "deltas": true,
          "inline": false}""");
    assertThat(admin.cluster.daemon().limit()).isEqualTo(new MoveRateLimit(7, 3));
  }

  @Test
  void readySaysWhyTheProcessIsNotReady() {
    admin.cluster.notReadyReasons = List.of("the catalog has no leader");

    HttpResult ready = admin.http.get("/ready");

    assertThat(ready.status()).isEqualTo(503);
    assertThat(ready.json().get("error").asText()).isEqualTo("the catalog has no leader");
    assertThat(admin.http.get("/health").status()).isEqualTo(200);
  }

  @Test
  void anOpenPortRefusesWebPages() throws IOException {
    assertThat(
            admin
                .http
                .send("POST", "/api/v1/dedup/runs", "", "Origin", "http://page.example")
                .status())
        .isEqualTo(403);
    assertThat(raw("GET /api/v1/stats", "Host: page.example")).startsWith("HTTP/1.1 403");
    assertThat(admin.cluster.daemon().runs()).isEmpty();
  }

  @Test
  void withATokenEveryRouteOfTheApiNeedsIt() {
    try (FakeAdminServer closed = new FakeAdminServer("sesame")) {
      assertThat(closed.api.routes())
          .filteredOn(route -> route.contains("/api/"))
          .isNotEmpty()
          .allSatisfy(
              route -> {
                String[] parts = route.replaceAll("\\{\\w+}", "1").split(" ", 2);
                assertThat(closed.http.send(parts[0], parts[1], "").status()).isEqualTo(401);
                assertThat(
                        closed
                            .http
                            .send(parts[0], parts[1], "", "Authorization", "Bearer sesam")
                            .status())
                    .isEqualTo(401);
              });
      assertThat(closed.http.get("/api/v1/stats", "Authorization", "bearer sesame").status())
          .isEqualTo(200);
      assertThat(List.of("/", "/health", "/ready", "/metrics"))
          .allMatch(path -> closed.http.get(path).status() == 200);
    }
  }

  /** The JDK's client sets these headers itself. */
  private String raw(String line, String... headers) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), admin.port)) {
      socket
          .getOutputStream()
          .write(
              (line
                      + " HTTP/1.1\r\nConnection: close\r\n"
                      + String.join("\r\n", headers)
                      + "\r\n\r\n")
                  .getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
