package io.onefold.systemtest.admin;

import static io.onefold.systemtest.admin.HeadlessBrowser.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.systemtest.harness.HttpResult;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * The console with {@code -Dconsole.objects=100000}, and a file of {@code -Dconsole.gibibytes=3}.
 */
@EnabledIfSystemProperty(named = "console.objects", matches = "\\d+")
class LargeConsoleTest extends ConsoleFixture {
  private static final Duration PATIENCE = Duration.ofMinutes(30);
  private static final int WRITERS = 50;
  private static final int MAX_ATTEMPTS = 10;
  private static final int MIB = 1 << 20;

  @Test
  void aLargeFolderIsBrowsedSearchedAndDeleted() {
    int objects = Integer.getInteger("console.objects");
    makeBucket("large", "readme");
    fillFolder(objects);
    open("#/buckets/large?prefix=frames/");

    browser.awaitText("#position", "Page 1: 100 items");
    browser.press("[name=next]");
    browser.awaitText("#entries", name(100), name(199));
    browser.checkLayout("large");
    assertThat(browser.findAll("#page *")).hasSizeLessThan(2000);
    browser.fill("#page", "filter", name(objects - 1));
    browser.awaitTexts(NAMES, name(objects - 1));

    browser.press("#page h2 a:last-of-type");
    browser.awaitTexts(NAMES, "frames/", "readme");
    browser.press("[aria-label='Select frames/']");
    browser.press(".toolbar [name=delete]");
    browser.submit("dialog");
    eventually()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofSeconds(1))
        .until(() -> browser.findAll("dialog").isEmpty());
    assertThat(keys("large")).containsExactly("readme");
  }

  @Test
  void aFileOfGigabytesIsUploaded(@TempDir Path desktop) throws IOException {
    long size = Long.getLong("console.gibibytes", 3) << 30;
    Path file = desktop.resolve("disk.img");
    // A sparse file, marked in each MiB so that parts cannot change places unnoticed.
    try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
      sparse.setLength(size);
      for (long at = 0; at < size; at += MIB) {
        sparse.seek(at);
        sparse.writeLong(at);
      }
    }
    makeBucket("images");
    open("#/buckets/images");
    browser.awaitText("#entries", "Nothing is here yet");

    browser.drop(file);
    eventually()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofSeconds(1))
        .until(() -> browser.find("#uploads-close").isDisplayed());
    browser.awaitText("#uploads", "1 uploaded");

    try (InputStream stored = s3.getObject(r -> r.bucket("images").key("disk.img"));
        InputStream original = Files.newInputStream(file)) {
      for (long at = 0; at <= size; at += MIB) {
        assertThat(Arrays.mismatch(stored.readNBytes(MIB), original.readNBytes(MIB)))
            .as("the first difference after byte %d", at)
            .isEqualTo(-1);
      }
    }
  }

  private void fillFolder(int objects) {
    ExecutorService threads = Executors.newFixedThreadPool(WRITERS);
    try {
      IntStream.range(0, objects)
          .mapToObj(n -> CompletableFuture.runAsync(() -> putEmpty("frames/" + name(n)), threads))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      threads.shutdownNow();
    }
  }

  /** Retries a 503, as an S3 client would: a busy machine may hold a commit up for seconds. */
  private void putEmpty(String key) {
    HttpResult answer;
    int attempts = 0;
    do {
      answer = server.admin().http().send("PUT", "/api/v1/s3?resource=large/" + key, "");
    } while (answer.status() == 503 && ++attempts < MAX_ATTEMPTS);
    answer.ok();
  }

  private static String name(int number) {
    return "%07d.png".formatted(number);
  }
}
