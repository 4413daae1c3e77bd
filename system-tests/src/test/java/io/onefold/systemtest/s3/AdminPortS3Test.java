package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.TestServer;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The routes behind the console: S3 through the admin port, downloads and links. */
class AdminPortS3Test extends S3Fixture {
  private static final byte[] CONTENT = data(1, 100);

  @ParameterizedTest
  @ValueSource(strings = {"plain", "..", "a/./b//../c/", "a+b c&resource=d%2F?#", "\0\u00fc\n"})
  void everyKeyIsTheSameObjectOnEveryPath(String key) {
    server.admin().http().send("PUT", target(key), CONTENT).ok();

    assertThat(get(key)).isEqualTo(CONTENT);
    assertThat(withoutToken().get(downloadUrl(key)).ok().bytes()).isEqualTo(CONTENT);
    URI link = URI.create(server.admin().send("POST", "/links", naming(key)).path("url").asText());
    assertThat(follow(server, link.normalize()).ok().bytes()).isEqualTo(CONTENT);
    server.admin().http().send("DELETE", target(key), "").ok();
  }

  @Test
  void anObjectIsAlwaysAnInertAttachment() {
    put(
        "page",
        CONTENT,
        r ->
            r.contentType("text/html")
                .contentDisposition("inline")
                .contentEncoding("gzip")
                .cacheControl("max-age=999"));

    for (String query : new String[] {"", "&response-content-type=text/html"}) {
      HttpResult answer = server.admin().http().get(target("page") + query).ok();

      assertThat(answer.bytes()).isEqualTo(CONTENT);
      assertThat(answer.headers().allValues("Content-Type"))
          .containsExactly("application/octet-stream");
      assertThat(answer.headers().allValues("Content-Disposition")).containsExactly("attachment");
      assertThat(answer.header("Content-Encoding")).isEmpty();
      assertThat(answer.header("Cache-Control")).isEqualTo("no-store");
      assertThat(answer.header("X-Content-Type-Options")).isEqualTo("nosniff");
      assertThat(answer.header("Content-Security-Policy")).contains("sandbox");
      assertThat(answer.header("x-onefold-content-type")).isEqualTo("text/html");
    }
  }

  @Test
  void aBodyThatFailsItsChecksumGetsS3sError() {
    HttpResult answer =
        server.admin().http().send("PUT", target("a"), CONTENT, "x-amz-checksum-crc32", "AAAAAA==");

    assertThat(answer.text()).contains("BadDigest");
    assertThat(keys()).isEmpty();
  }

  @Test
  void aTicketAllowsOnlyItsOwnDownload() {
    put("mine", CONTENT);
    put("other", CONTENT);
    String url = downloadUrl("mine");
    HttpTestClient browser = withoutToken();

    assertThat(browser.get(url).status()).isEqualTo(200);
    assertThat(browser.get(url.replace("mine", "other")).status()).isEqualTo(401);
    assertThat(browser.get(url + "&resource=bucket%2Fother").status()).isEqualTo(401);
    assertThat(browser.get(url.replace("expires=", "expires=1")).status()).isEqualTo(401);
    assertThat(browser.get(url.replace("/s3?", "/keys?")).status()).isEqualTo(401);
    assertThat(browser.send("DELETE", url, "").status()).isEqualTo(401);
  }

  @Test
  void aLinkEndsWhenItExpiresOrItsKeyIsDeleted() {
    put("a", CONTENT);
    URI lasting = URI.create(server.command("share", "bucket/a", "--expires", "7d").ok().strip());
    URI brief = URI.create(server.command("share", "bucket/a", "--expires", "1s").ok().strip());

    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(() -> assertThat(follow(server, brief).text()).contains("has expired"));
    assertThat(follow(server, lasting).ok().header("Content-Disposition")).isEqualTo("attachment");

    server.admin().send("DELETE", "/keys/links-bucket", "");
    server.admin().send("POST", "/links", naming("a"));
    assertThat(follow(server, lasting).status()).isEqualTo(403);
  }

  @Test
  void aLinkThatCouldNotWorkIsRefused() {
    assertThat(server.command("share", "bucket/a", "--expires", "8d").errorLine())
        .contains("7 days");
    assertThat(server.command("share", "bucket").errorLine()).contains("BUCKET/KEY");
    assertThat(server.command("share", "absent/a").errorLine()).contains("no bucket 'absent'");
    assertThat(
            server.command("share", "bucket/a", "--endpoint", "https://example.com/s3").errorLine())
        .contains("no path");
  }

  @Test
  void aProcessWithoutAGatewayOrARootKeyServesTheConsole(@TempDir Path data) {
    TestPorts ports = TestPorts.free();
    String endpoint = "http://127.0.0.1:" + ports.s3();
    URI link;
    try (InProcessServer storage =
        new InProcessServer(
            data, ports, Map.of(), "--roles", "oracle,coordinator,node", "--nodes", "1")) {
      storage.restart();
      HttpTestClient admin = storage.admin().http();
      admin.send("PUT", "/api/v1/s3?resource=bucket", "").ok();
      admin.send("PUT", target("a"), CONTENT).ok();

      assertThat(admin.send("DELETE", target("a"), "", "Origin", "http://page.example").status())
          .isEqualTo(403);
      assertThat(storage.command("share", "bucket/a").errorLine()).contains("--public-url");
      link = URI.create(storage.command("share", "bucket/a", "--endpoint", endpoint).ok().strip());
    }

    try (InProcessServer gateway =
        new InProcessServer(
            data,
            ports,
            SharedServer.SECRETS,
            "--nodes",
            "1",
            "--public-url",
            "https://S3.example.com:443")) {
      gateway.restart();
      JsonNode made = gateway.admin().send("POST", "/links", naming("a"));

      assertThat(follow(gateway, link).ok().bytes()).isEqualTo(CONTENT);
      assertThat(made.path("url").asText()).startsWith("https://s3.example.com/bucket/a?");
    }
  }

  @AfterEach
  void deleteLinkKey() {
    server.admin().http().send("DELETE", "/api/v1/keys/links-bucket", "");
  }

  private static String target(String key) {
    return "/api/v1/s3?resource=" + URLEncoder.encode(BUCKET + "/" + key, UTF_8);
  }

  private static String naming(String key) {
    return new ObjectMapper().valueToTree(Map.of("bucket", BUCKET, "key", key)).toString();
  }

  private static HttpResult follow(TestServer gateway, URI link) {
    assertThat(link.getPort()).isEqualTo(gateway.ports().s3());
    return gateway.s3().http().get(link.getRawPath() + "?" + link.getRawQuery());
  }

  private String downloadUrl(String key) {
    return "/" + server.admin().send("POST", "/downloads", naming(key)).path("url").asText();
  }

  private HttpTestClient withoutToken() {
    return new HttpTestClient(server.ports().admin(), Map.of());
  }
}
