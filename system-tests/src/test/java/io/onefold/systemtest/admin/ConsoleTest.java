package io.onefold.systemtest.admin;

import static io.onefold.systemtest.admin.HeadlessBrowser.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.BucketVersioningStatus;
import software.amazon.awssdk.services.s3.model.ExpirationStatus;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.LifecycleRule;
import software.amazon.awssdk.services.s3.model.ObjectLockLegalHoldStatus;
import software.amazon.awssdk.services.s3.model.Tag;

class ConsoleTest extends ConsoleFixture {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";
  private static final int MIB = 1 << 20;

  @Test
  void droppedFilesAndFoldersAreUploadedAndDownloadAgain(@TempDir Path desktop) throws IOException {
    byte[] large = new byte[33 * MIB];
    new Random(1).nextBytes(large);
    Files.write(desktop.resolve("film.mov"), large);
    Files.createDirectories(desktop.resolve("notes/2026"));
    Files.writeString(desktop.resolve("notes/2026/a+b 100%.txt"), "a note");
    Files.writeString(desktop.resolve("notes/empty"), "");
    open("#/buckets");
    browser.press("[name=new-bucket]");
    browser.type("media", Keys.ENTER);
    browser.press(".folder header .buttons a");
    browser.press("#encryption-settings [name=encrypted]");
    save("#encryption-settings");
    browser.driver.navigate().back();
    browser.awaitText("#entries", "Nothing is here yet");

    browser.drop(desktop.resolve("film.mov"), desktop.resolve("notes"));

    browser.awaitText("#uploads-state", "3 uploaded");
    browser.awaitTexts(NAMES, "notes/", "film.mov");
    browser.checkLayout("folder");
    assertThat(keys("media")).containsExactly("film.mov", "notes/2026/a+b 100%.txt", "notes/empty");
    HeadObjectResponse film = s3.headObject(r -> r.bucket("media").key("film.mov"));
    assertThat(film.eTag()).endsWith("-3\"");
    assertThat(film.contentType()).isEqualTo("video/quicktime");
    assertThat(film.serverSideEncryptionAsString()).isEqualTo("AES256");

    Path saved = desktop.resolve("downloads/film.mov");
    browser.saveDownloadsIn(desktop.resolve("downloads"));
    browser.press("#entries [name=download]");
    eventually().until(() -> Files.exists(saved) && Files.size(saved) == large.length);
    assertThat(Files.mismatch(saved, desktop.resolve("film.mov"))).isEqualTo(-1);
  }

  @Test
  void anUploadReplacesOnlyWhenAskedToAndAFolderIsMade(@TempDir Path desktop) throws IOException {
    makeBucket("reports", "q1.txt");
    Path file = Files.writeString(desktop.resolve("q1.txt"), "new");
    open("#/buckets/reports");

    browser.awaitElement("[name=files]").sendKeys(file.toString());
    browser.awaitText("#uploads", "1 not replaced", "has this name already");
    assertThat(text("reports", "q1.txt")).isEqualTo("q1.txt");
    browser.press("#upload-list button");

    browser.awaitText("#uploads-state", "1 uploaded");
    assertThat(text("reports", "q1.txt")).isEqualTo("new");

    browser.press("[name=new-folder]");
    browser.type("2026", Keys.ENTER);
    browser.awaitText("#page h2", "reports / 2026");
    assertThat(keys("reports")).containsExactly("2026/", "q1.txt");
  }

  @Test
  void aCancelledUploadLeavesNothingAndAFailedPartIsSentAgain(@TempDir Path desktop)
      throws IOException {
    makeBucket("slow");
    Path file = Files.write(desktop.resolve("disk.img"), new byte[17 * MIB]);
    open("#/buckets/slow");
    browser.awaitText("#entries", "Nothing is here yet");
    try {
      limitUploads(200_000);
      browser.drop(file);
      eventually().until(() -> !valueOf("#upload-list progress").equals("0"));
      browser.checkLayout("uploading");
      browser.press("#uploads-cancel");
      browser.awaitText("#uploads-state", "1 cancelled");
      assertThat(s3.listMultipartUploads(r -> r.bucket("slow")).uploads()).isEmpty();
      assertThat(keys("slow")).isEmpty();

      limitUploads(-1);
      blockRequests("*partNumber=2*");
      browser.press("#upload-list button");
      eventually()
          .until(
              () ->
                  s3.listMultipartUploads(r -> r.bucket("slow")).uploads().stream()
                      .anyMatch(
                          upload ->
                              s3.listParts(
                                          r ->
                                              r.bucket("slow")
                                                  .key("disk.img")
                                                  .uploadId(upload.uploadId()))
                                      .parts()
                                      .size()
                                  == 1));
    } finally {
      limitUploads(-1);
      blockRequests();
    }

    browser.awaitText("#uploads-state", "1 uploaded");
    assertThat(s3.headObject(r -> r.bucket("slow").key("disk.img")).contentLength())
        .isEqualTo(17 * MIB);
  }

  @Test
  void anyNameStaysTextAndCanBeReachedAndDeleted() {
    makeBucket(
        "names",
        MARKUP,
        "..",
        "a/../b",
        "a//c",
        "bell\7",
        "gpj\u202eexe",
        "nul\0",
        "x".repeat(900),
        "\u00fc &#?+%2F\r\n");
    open("#/buckets/names");

    browser.awaitTexts(
        NAMES,
        "a/",
        "..",
        MARKUP,
        "bell\\u0007",
        "gpj\\u202eexe",
        "nul\\u0000",
        "x".repeat(900),
        "\u00fc &#?+%2F\\u000d\\u000a");
    assertThat(browser.findAll("main img")).isEmpty();
    browser.checkLayout("names");
    browser.press("#entries a");
    browser.awaitTexts(NAMES, "../", "/");
    browser.press("#entries a");
    browser.awaitTexts(NAMES, "b");
    browser.press("#entries .plain");
    browser.awaitText("dialog", "a/../b", "6 bytes", "text/plain");
    browser.checkLayout("details");
    browser.press("dialog [name=share]");
    browser.submit("dialog");
    URI link = URI.create(valueOf("dialog [name=link]"));
    browser.checkLayout("share");
    assertThat(server.s3().http().get(link.getRawPath() + "?" + link.getRawQuery()).ok().text())
        .isEqualTo("a/../b");

    open("#/buckets/names");
    deletePage();
    browser.awaitText("#entries", "Nothing is here yet");
    assertThat(keys("names")).isEmpty();
  }

  @Test
  void anObjectThatIsAPageIsSavedAndNeverRun(@TempDir Path downloads) {
    makeBucket("pages");
    String script = "sessionStorage.setItem('ran', 'yes')";
    s3.putObject(
        r -> r.bucket("pages").key("a.js").contentType("text/javascript"),
        RequestBody.fromString(script));
    s3.putObject(
        r -> r.bucket("pages").key("a.html").contentType("text/html").contentDisposition("inline"),
        RequestBody.fromString("<script>" + script + "</script>"));
    open("#/keys");
    browser.saveDownloadsIn(downloads);

    Object outcome =
        browser.driver.executeAsyncScript(
            "import(arguments[0]).then(() => 'loaded', () => 'refused').then(arguments[1])",
            downloadUrl("pages", "a.js"));
    browser.driver.executeScript("location.href = arguments[0]", downloadUrl("pages", "a.html"));

    eventually().until(() -> Files.exists(downloads.resolve("s3")));
    assertThat(outcome).isEqualTo("refused");
    assertThat(browser.driver.executeScript("return sessionStorage.getItem('ran')")).isNull();
    assertThat(browser.complaints()).anyMatch(line -> line.contains("MIME type"));
  }

  @Test
  void versionsAreShownRestoredAndDeletedForGood() {
    makeBucket("history");
    s3.putBucketVersioning(
        r ->
            r.bucket("history")
                .versioningConfiguration(v -> v.status(BucketVersioningStatus.ENABLED)));
    s3.putObject(
        r ->
            r.bucket("history")
                .key("plan")
                .serverSideEncryption("AES256")
                .storageClass("STANDARD_IA"),
        RequestBody.fromString("first"));
    put("history", "plan", "second");
    open("#/buckets/history");
    deletePage();
    browser.awaitText("#entries", "Nothing is here yet");

    browser.press("[name=versions]");
    browser.awaitText("#entries", "delete marker", "older");
    browser.checkLayout("versions");
    browser.press("#entries tbody tr:last-child .plain");
    browser.press("dialog [name=restore]");
    browser.awaitTexts(NAMES, "plan", "plan", "plan", "plan");
    assertThat(text("history", "plan")).isEqualTo("first");
    HeadObjectResponse restored = s3.headObject(r -> r.bucket("history").key("plan"));
    assertThat(restored.serverSideEncryptionAsString()).isEqualTo("AES256");
    assertThat(restored.storageClassAsString()).isEqualTo("STANDARD_IA");

    deletePage();
    browser.awaitText("#entries", "Nothing is here yet");
    open("#/buckets/history/settings");
    browser.press("[name=delete-bucket]");
    browser.submit("dialog");
    browser.awaitElement("#bucket-list");
    assertThat(s3.listBuckets().buckets()).noneMatch(bucket -> bucket.name().equals("history"));
  }

  @Test
  void aLongFolderIsPagedAndWorksByKeyboard() {
    makeBucket("logs");
    IntStream.range(100, 205).parallel().forEach(n -> put("logs", "day-" + n, ""));
    open("#/buckets/logs");
    browser.awaitText("#position", "Page 1: 100 items");
    browser.find("[name=next]").sendKeys(Keys.ENTER);
    browser.awaitTexts(NAMES, "day-200", "day-201", "day-202", "day-203", "day-204");

    browser.fill("#page", "filter", "day-15");
    browser.awaitText("#position", "10 items");
    // Past the versions, the delete button and "select all", to the rows.
    browser.type(Keys.TAB, Keys.TAB, Keys.TAB, Keys.TAB, Keys.ARROW_DOWN, Keys.TAB, Keys.ENTER);
    browser.awaitText("dialog", "day-151");
    browser.type(Keys.ESCAPE);
    browser.awaitTexts("dialog");
    browser.type(Keys.END, Keys.ENTER);
    browser.awaitText("dialog", "day-159");
    browser.type(Keys.TAB, Keys.TAB, Keys.ENTER);
    browser.awaitText("dialog", "Delete 1 item?", "cannot be undone");
    browser.checkLayout("delete");
    browser.type(Keys.TAB, Keys.ENTER);

    browser.awaitText("#position", "9 items");
    assertThat(browser.driver.switchTo().activeElement().getText()).isEqualTo("day-158");
    assertThat(keys("logs")).hasSize(104).doesNotContain("day-159");
  }

  @Test
  void aNewKeyWorksUntilItIsDeleted() {
    makeBucket("backups", "monday");
    open("#/keys");
    browser.press("[name=new-key]");
    browser.fill("dialog", "read", "backups", "write", "scratch, inbox");
    browser.submit("dialog");
    String accessKey = valueOf("dialog [name=access-key]");

    try (S3Client reader = client(accessKey, valueOf("dialog [name=secret-key]"))) {
      browser.checkLayout("new-key");
      browser.press("dialog [name=close]");
      browser.awaitText("#key-list", accessKey, "read backups", "read and write inbox, scratch");
      browser.checkLayout("keys");
      assertThat(reader.listObjectsV2(r -> r.bucket("backups")).keyCount()).isEqualTo(1);

      browser.press("[aria-label='Delete " + accessKey + "']");
      browser.submit("dialog");
      browser.awaitTexts("dialog");
      assertThatThrownBy(() -> reader.listObjectsV2(r -> r.bucket("backups")))
          .hasMessageContaining("no such access key");
    }
  }

  @Test
  void storageSettingsAreSaved() {
    makeBucket("images");
    open("#/buckets/images/settings");

    browser.press("#storage-settings option[value=fixed]");
    browser.press("#storage-settings [name=deltas]");
    browser.press("#storage-settings [name=inline]");
    browser.press("#storage-settings [name=apply]");
    save("#storage-settings");
    browser.press("#versioning-settings [name=versioned]");
    save("#versioning-settings");

    browser.press("#tab-buckets");
    browser.awaitText(
        "#bucket-list", "fixed \u00b7 zstd \u00b7 no patches \u00b7 inline \u00b7 versioned");
    browser.checkLayout("buckets");
    browser.press("#tab-overview");
    browser.awaitText("#job-list", "apply the policy of images", "done");
  }

  @Test
  void aLifecycleRuleIsAddedAndAnEditKeepsWhatTheFormLacks() {
    makeBucket("expiring");
    LifecycleRule tagged =
        LifecycleRule.builder()
            .id(MARKUP)
            .status(ExpirationStatus.ENABLED)
            .filter(
                f ->
                    f.and(
                        and ->
                            and.prefix("tmp/")
                                .tags(
                                    Tag.builder().key("a").value("1").build(),
                                    Tag.builder().key("b").value("").build())
                                .objectSizeGreaterThan(1024L)))
            .noncurrentVersionExpiration(
                older -> older.noncurrentDays(5).newerNoncurrentVersions(2))
            .build();
    s3.putBucketLifecycleConfiguration(
        r -> r.bucket("expiring").lifecycleConfiguration(all -> all.rules(tagged)));
    open("#/buckets/expiring/settings");

    browser.press("#lifecycle-settings [name=edit]");
    browser.fill("dialog", "days", "30");
    browser.checkLayout("lifecycle-rule");
    browser.submit("dialog");
    browser.awaitText("#lifecycle-settings", MARKUP, "tagged a=1", "Delete after 30 days");
    browser.press("#lifecycle-settings [name=add]");
    browser.fill("dialog", "name", "uploads", "prefix", "a&b/", "uploads", "2");
    browser.submit("dialog");
    browser.awaitText("#lifecycle-settings", "starting with a&b/", "uploads after 2 days");
    browser.checkLayout("settings");

    assertThat(s3.getBucketLifecycleConfiguration(r -> r.bucket("expiring")).rules())
        .hasSize(2)
        .contains(tagged.toBuilder().expiration(expiry -> expiry.days(30)).build());
    browser.press("#lifecycle-settings [name=delete]");
    browser.submit("dialog");
    browser.awaitTexts("#lifecycle-settings strong", "uploads");
  }

  @Test
  void aQuotaAndALockHoldForTheConsoleToo(@TempDir Path desktop) throws IOException {
    s3.createBucket(r -> r.bucket("vault").objectLockEnabledForBucket(true));
    put("vault", "free", "");
    s3.putObject(
        r -> r.bucket("vault").key("held").objectLockLegalHoldStatus(ObjectLockLegalHoldStatus.ON),
        RequestBody.fromString("evidence"));
    open("#/buckets/vault/settings");
    browser.fill("#quota-settings", "amount", "1");
    browser.press("#quota-settings option[value='1048576']");
    save("#quota-settings");
    browser.press("#page h2 a:last-of-type");
    browser.awaitTexts(NAMES, "free", "held");

    browser.drop(Files.write(desktop.resolve("large"), new byte[2 * MIB]));
    browser.awaitText("#uploads", "1 failed", "quota");
    open("#/buckets/vault?versions=all");
    deletePage();

    browser.awaitText("dialog", "1 deleted, 1 refused", "held");
    assertThat(keys("vault")).containsExactly("held");
  }

  @Test
  void aBucketIsMadePublicAndBlockedAgain() {
    makeBucket("site", "logo");
    open("#/buckets/site/settings");
    browser.awaitText("#access-verdict", "not public");
    assertThat(server.s3().http().get("/site/logo").status()).isEqualTo(403);

    browser.press("#access-settings [name=readable]");
    save("#access-settings");
    browser.awaitText("#access-verdict", "is public");
    browser.checkLayout("public");
    assertThat(server.s3().http().get("/site/logo").ok().text()).isEqualTo("logo");
    assertThat(server.s3().http().get("/site").status()).isEqualTo(403);

    browser.press("#access-settings [name=block]");
    save("#access-settings");
    assertThat(server.s3().http().get("/site/logo").status()).isEqualTo(403);

    browser.fill(
        "#access-settings",
        "policy",
        "{\"Statement\": {\"Effect\": \"Deny\", \"Principal\": \"*\", \"Action\": \"s3:DeleteObject\", \"Resource\": \"arn:aws:s3:::site/*\"}}");
    save("#access-settings");
    open("#/buckets/site");
    deletePage();
    browser.awaitText("dialog", "0 deleted, 1 refused");
  }

  private void save(String panel) {
    browser.submit(panel);
    browser.awaitText(panel, "Saved");
  }

  private String downloadUrl(String bucket, String key) {
    String body = "{\"bucket\": \"" + bucket + "\", \"key\": \"" + key + "\"}";
    String url = server.admin().send("POST", "/downloads", body).path("url").asText();
    return server.admin().http().uri("/" + url).toString();
  }

  private void limitUploads(int bytesPerSecond) {
    browser.driver.executeCdpCommand("Network.enable", Map.of());
    browser.driver.executeCdpCommand(
        "Network.emulateNetworkConditions",
        Map.of(
            "offline",
            false,
            "latency",
            0,
            "downloadThroughput",
            -1,
            "uploadThroughput",
            bytesPerSecond));
  }

  private void blockRequests(String... patterns) {
    browser.driver.executeCdpCommand("Network.setBlockedURLs", Map.of("urls", List.of(patterns)));
  }
}
