package io.onefold.systemtest.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.onefold.systemtest.admin.HeadlessBrowser;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.HttpTestClient;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.TestPorts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Forms and CORS, over plain HTTP and from a page of another origin in Chromium. */
class BrowsersTest extends S3Fixture {
  private static final Duration HOUR = Duration.ofHours(1);
  private static final String UPLOADS = "{'bucket':'bucket'},['starts-with','$key','up/']";
  private static final String FETCH =
      """
      const [url, method, fields, done] = arguments;
      let body = method === "PUT" ? new TextEncoder().encode("from a script") : undefined;
      if (method === "POST") {
        body = new FormData();
        Object.entries(fields).forEach(([name, value]) => body.append(name, value));
        body.append("file", new Blob(["from a form"]), "blob.txt");
      }
      fetch(url, { method, body, cache: "no-store" })
        .then(async (reply) => `${reply.status} ${reply.headers.get("ETag")} ${await reply.text()}`)
        .then(done, () => done("blocked"));
      """;

  @Test
  void pageOfAnotherOriginDoesWhatTheRulesAllow(@TempDir Path folder) throws IOException {
    HttpServer site =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    String origin = "http://127.0.0.1:" + site.getAddress().getPort();
    byte[] page = page(origin + "/thanks").getBytes(UTF_8);
    site.createContext(
        "/",
        exchange -> {
          try (exchange) {
            exchange.getResponseHeaders().set("Content-Type", "text/html; charset=utf-8");
            exchange.sendResponseHeaders(200, page.length);
            exchange.getResponseBody().write(page);
          }
        });
    site.start();
    try (HeadlessBrowser browser = new HeadlessBrowser()) {
      browser.driver.get(origin);
      assertThat(fetch(browser, "PUT", "script")).isEqualTo("blocked");
      assertThat(keys()).isEmpty();

      s3.putBucketCors(
          r ->
              r.bucket(BUCKET)
                  .corsConfiguration(
                      cors ->
                          cors.corsRules(
                              rule ->
                                  rule.allowedOrigins(origin)
                                      .allowedMethods("GET", "PUT", "POST")
                                      .exposeHeaders("ETag"))));
      assertThat(fetch(browser, "PUT", "script")).isEqualTo("200 " + head("script").eTag() + " ");
      assertThat(fetch(browser, "GET", "script")).endsWith("from a script");
      assertThat(fetch(browser, "GET", "missing")).startsWith("404").contains("NoSuchKey");
      assertThat(fetch(browser, "DELETE", "script")).isEqualTo("blocked");
      assertThat(
              browser.driver.executeAsyncScript(
                  FETCH, endpoint + "/bucket", "POST", form(HOUR, UPLOADS)))
          .isEqualTo("204 " + head("up/blob.txt").eTag() + " ");

      browser
          .find("[type=file]")
          .sendKeys(Files.write(folder.resolve("a b;c.bin"), data(1, 3 * MIB)).toString());
      browser.find("[type=submit]").click();
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () ->
                  assertThat(browser.driver.getCurrentUrl())
                      .startsWith(origin + "/thanks?bucket=bucket&key=up%2Fa%20b%3Bc.bin&etag="));
      assertThat(get("up/a b;c.bin")).isEqualTo(data(1, 3 * MIB));
      assertThat(head("up/a b;c.bin").contentType()).isEqualTo("image/png");
    } finally {
      site.stop(0);
    }
  }

  @Test
  void formThatBreaksItsPolicyStoresNothing() {
    String sized = UPLOADS + ",['content-length-range',2,4]";
    assertThat(post(form(HOUR, sized), "a")).contains("EntityTooSmall");
    assertThat(post(form(HOUR, sized), "abcde")).contains("EntityTooLarge");
    assertThat(post(form(HOUR.negated(), UPLOADS), "abc")).contains("expired");
    assertThat(post(form(HOUR, UPLOADS, "key", "other"), "abc"))
        .contains("field key does not meet");
    assertThat(post(form(HOUR, UPLOADS, "acl", "public-read"), "abc"))
        .contains("no condition for the field acl");
    assertThat(post(form(HOUR, UPLOADS.replace(":'bucket'", ":'other'"), "bucket", "other"), "abc"))
        .contains("field bucket does not meet");
    assertThat(
            post(
                form(
                    HOUR,
                    UPLOADS + ",['starts-with','$Content-Type','image/']",
                    "Content-Type",
                    "image/png,text/html"),
                "abc"))
        .contains("content-type does not meet");
    assertThat(post(form(HOUR, sized, "Policy", form(HOUR, UPLOADS).get("Policy")), "abcde"))
        .contains("SignatureDoesNotMatch");
    assertThat(post(form(HOUR, UPLOADS), "a\r\n" + part("file", "b").stripTrailing()))
        .contains("one file");
    assertThat(post(Map.of("key", "up/a"), "abc")).contains("AccessDenied");
    assertThat(keys()).isEmpty();

    assertThat(
            post(
                form(
                    HOUR,
                    sized + ",{'success_action_status':'201'}",
                    "success_action_status",
                    "201"),
                "abcd"))
        .contains("<Key>up/name</Key>");
    assertThat(get("up/name")).asString(UTF_8).isEqualTo("abcd");
  }

  @Test
  void corsGrantsNoAccessAndRepliesVaryByOrigin() {
    put("key", data(1, 10), r -> r.acl("public-read"));
    s3.putBucketCors(
        r ->
            r.bucket(BUCKET)
                .corsConfiguration(
                    cors ->
                        cors.corsRules(
                            rule ->
                                rule.allowedOrigins("https://*.site.example")
                                    .allowedMethods("GET", "PUT")
                                    .allowedHeaders("x-amz-*")
                                    .maxAgeSeconds(60))));
    HttpTestClient plain = server.s3().http();

    assertThat(plain.get("/bucket/key").ok().header("Vary")).contains("Origin");
    assertThat(plain.send("PUT", "/bucket/key", "", "Origin", "https://a.site.example").status())
        .isEqualTo(403);
    assertThat(
            preflight("https://a.site.example", "X-Amz-Date").ok().header("Access-Control-Max-Age"))
        .isEqualTo("60");
    assertThat(preflight("https://a.site.example", "x-amz-date, authorization").status())
        .isEqualTo(403);
    assertThat(preflight("https://a.site.example.other.example", "x-amz-date").status())
        .isEqualTo(403);
    assertError(
        "InvalidRequest",
        () ->
            s3.putBucketCors(
                r ->
                    r.bucket(BUCKET)
                        .corsConfiguration(
                            cors ->
                                cors.corsRules(
                                    rule -> rule.allowedOrigins("*.*").allowedMethods("GET")))));
    assertThat(s3.getBucketCors(r -> r.bucket(BUCKET)).corsRules())
        .singleElement()
        .satisfies(rule -> assertThat(rule.allowedHeaders()).containsExactly("x-amz-*"));
  }

  @Test
  void serverWithoutKeysLetsAPageOnlyIntoTheBucketThatInvitesIt(@TempDir Path folder) {
    try (InProcessServer open =
        new InProcessServer(folder, TestPorts.free(), Map.of(), "--nodes=1")) {
      open.restart();
      HttpTestClient plain = open.s3().http();
      open.s3().makeBucket("open");
      open.s3().makeBucket("closed");
      open.s3().put("closed", "key", data(1, 10));
      plain
          .send(
              "PUT",
              "/open?cors",
              "<CORSConfiguration><CORSRule><AllowedOrigin>*</AllowedOrigin><AllowedMethod>PUT</AllowedMethod></CORSRule></CORSConfiguration>")
          .ok();
      String origin = "https://site.example";

      plain.send("PUT", "/open/key", "text", "Origin", origin).ok();
      assertThat(
              List.of(
                  plain.get("/open/key", "Origin", origin, "Access-Control-Request-Method", "PUT"),
                  plain.send("PUT", "/closed/key", "text", "Origin", origin),
                  plain.send(
                      "PUT",
                      "/open/copy",
                      "",
                      "Origin",
                      origin,
                      "x-amz-copy-source",
                      "closed/key")))
          .map(HttpResult::status)
          .containsOnly(403);
    }
  }

  private HttpResult preflight(String origin, String headers) {
    return server
        .s3()
        .http()
        .send(
            "OPTIONS",
            "/bucket/key",
            "",
            "Origin",
            origin,
            "Access-Control-Request-Method",
            "PUT",
            "Access-Control-Request-Headers",
            headers);
  }

  private String fetch(HeadlessBrowser browser, String method, String key) {
    String path = "/bucket/" + key;
    return String.valueOf(
        browser.driver.executeAsyncScript(
            FETCH,
            endpoint + path + BrowserSigner.signQuery(method, path, HOUR),
            method,
            Map.of()));
  }

  private String page(String redirect) {
    StringBuilder html =
        new StringBuilder(
            "<form action='" + endpoint + "/bucket' method=post enctype=multipart/form-data>");
    form(
            HOUR,
            UPLOADS
                + ",{'Content-Type':'image/png'},{'success_action_redirect':'"
                + redirect
                + "'}",
            "Content-Type",
            "image/png",
            "success_action_redirect",
            redirect)
        .forEach(
            (name, value) ->
                html.append("<input type=hidden name='%s' value='%s'>".formatted(name, value)));
    return html + "<input type=file name=file><input type=submit name=submit value=Upload></form>";
  }

  /** A signed form for the file's own name, with more fields: a name, then its value, and so on. */
  private static Map<String, String> form(Duration lifetime, String conditions, String... more) {
    Map<String, String> fields = new LinkedHashMap<>(BrowserSigner.signForm(lifetime, conditions));
    fields.put("key", "up/${filename}");
    for (int i = 0; i < more.length; i += 2) {
      fields.put(more[i], more[i + 1]);
    }
    return fields;
  }

  private String post(Map<String, String> fields, String file) {
    StringBuilder body = new StringBuilder();
    fields.forEach((name, value) -> body.append(part(name, value)));
    return server
        .s3()
        .http()
        .send(
            "POST",
            "/bucket",
            body + part("file", file) + "--edge--\r\n",
            "Content-Type",
            "multipart/form-data; boundary=edge")
        .text();
  }

  private static String part(String name, String value) {
    return "--edge\r\nContent-Disposition: form-data; name=\"%s\"; filename=\"name\"\r\n\r\n%s\r\n"
        .formatted(name, value);
  }
}
