package io.onefold.systemtest.admin;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.server.Secret;
import io.onefold.systemtest.harness.InProcessServer;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A server with keys and a token, a browser that has signed in, and an S3 client to check with. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ConsoleFixture {
  static final String NAMES = "#entries td .name";

  private static final String TOKEN = "token-of-the-tests";
  private static final String SECRET = "root-secret-of-the-tests";

  InProcessServer server;
  HeadlessBrowser browser;
  S3Client s3;

  @BeforeAll
  final void start(@TempDir Path data) {
    server =
        InProcessServer.start(
            data,
            Map.of(
                Secret.ACCESS_KEY,
                "root",
                Secret.SECRET_KEY,
                SECRET,
                Secret.ADMIN_TOKEN,
                TOKEN,
                DataKeyHolder.VARIABLE,
                "5e".repeat(32)));
    s3 = client("root", SECRET);
    browser = new HeadlessBrowser();
    open("#/buckets");
    browser.awaitText("#sign-in", "needs its admin token");
    browser.find("#token").sendKeys(TOKEN + Keys.ENTER);
    browser.awaitText("#page", "No buckets yet");
  }

  /** The browser also logs each answer of 4xx, which the console expects for what is not set. */
  @AfterEach
  final void noScriptFailed() {
    assertThat(browser.complaints()).allMatch(line -> line.contains("Failed to load resource"));
  }

  @AfterAll
  final void stop() {
    if (browser != null) {
      browser.close();
    }
    if (server != null) {
      s3.close();
      server.close();
    }
  }

  final S3Client client(String accessKey, String secretKey) {
    return S3Client.builder()
        .endpointOverride(URI.create("http://127.0.0.1:" + server.ports().s3()))
        .region(Region.US_EAST_1)
        .credentialsProvider(
            StaticCredentialsProvider.create(AwsBasicCredentials.create(accessKey, secretKey)))
        .build();
  }

  final void open(String route) {
    browser.open(server.admin().http(), route);
  }

  final void makeBucket(String bucket, String... keys) {
    s3.createBucket(r -> r.bucket(bucket));
    for (String key : keys) {
      put(bucket, key, key);
    }
  }

  final void put(String bucket, String key, String content) {
    s3.putObject(r -> r.bucket(bucket).key(key), RequestBody.fromString(content));
  }

  final String text(String bucket, String key) {
    return s3.getObjectAsBytes(r -> r.bucket(bucket).key(key)).asUtf8String();
  }

  final List<String> keys(String bucket) {
    return s3
        .listObjectsV2Paginator(r -> r.bucket(bucket).encodingType(EncodingType.URL))
        .contents()
        .stream()
        .map(S3Object::key)
        .toList();
  }

  /** Selects the whole page and deletes it. */
  final void deletePage() {
    browser.press("#entries [name=all]");
    browser.press(".toolbar [name=delete]");
    browser.submit("dialog");
  }

  final String valueOf(String selector) {
    return String.valueOf(browser.awaitElement(selector).getDomProperty("value"));
  }
}
