package io.onefold.systemtest.format;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.onefold.systemtest.harness.ChildProcessServer;
import io.onefold.systemtest.harness.HttpResult;
import io.onefold.systemtest.harness.TestPorts;
import io.onefold.systemtest.harness.UnsignedS3Client;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Writes the fixture of a new format; docs/format.md has the command. */
@EnabledIfSystemProperty(named = "fixture", matches = ".+")
class FixtureWriter {
  private final Random random = new Random(1);
  private final List<String> paths = new ArrayList<>();
  private ChildProcessServer server;

  @Test
  void write(@TempDir Path scratch) throws IOException {
    Path folder = Files.createDirectory(scratch.resolve("fixture"));
    try (ChildProcessServer started =
        new ChildProcessServer(
            folder.resolve("data"), TestPorts.free(), FormatFixture.SECRETS, "--replicas", "2")) {
      server = started;
      server.restart();
      storeByEachPolicy();
      storeInParts();
      storeEncrypted();
      storeNearCopies("cdc");
      storeNearCopies("encrypted");
      storeLocked();
      assertThat(server.admin().run().total().bytesFreed()).isPositive();
      // What is written after the seal stays replicated.
      server.command("redundancy", "--code", "2+1", "--seal-after", "3650d").ok();
      server.command("seal").ok();
      server.admin().reclaim();
      // The catalog has flushed what came before. What follows is only in its log.
      storeVersions();
      put("encrypted", "replicated", text(30_000));
      storeSettings();
      server.command("key", "create", "--read", "versions").ok();
      server.command("dedup", "limit", "--moves", "5000").ok();
      server.command("catalog", "backup", folder.resolve("catalog.bak").toString()).ok();
      new ObjectMapper()
          .writerWithDefaultPrettyPrinter()
          .writeValue(
              folder.resolve("objects.json").toFile(),
              paths.stream().map(path -> ExpectedObject.read(server, path)).toList());
    }
    pack(folder, Path.of("src/test/resources", System.getProperty("fixture")));
  }

  private void storeByEachPolicy() {
    String text = text(150_000);
    for (String policy : List.of("cdc", "fixed", "whole", "none")) {
      server.s3().makeBucket(policy);
      server.admin().setPolicy(policy, "chunking", policy);
      put(policy, "text", policy.equals("cdc") ? text : text(10_000));
    }
    for (int edit = 1; edit <= 4; edit++) {
      put(
          "cdc",
          "edit-" + edit,
          text.substring(0, 30_000 * edit) + "!" + text.substring(30_000 * edit));
      put("cdc", "twin-" + edit, text);
    }
    put("cdc", "empty", "");
    put(
        "cdc",
        "ünï/../cödé +%",
        "x",
        "x-amz-meta-colour",
        "blue",
        "x-amz-tagging",
        "a=b",
        "Content-Type",
        "text/plain",
        "x-amz-sdk-checksum-algorithm",
        "CRC32C");
    put("cdc", "copy", "", "x-amz-copy-source", "/cdc/text");
    server.s3().makeBucket("tenant");
    server.admin().setPolicy("tenant", "scope", "bucket");
    server.admin().setPolicy("tenant", "compression", "none");
    put("tenant", "text", text(5_000));
  }

  private void storeInParts() {
    String upload = begin("/cdc/parts");
    StringBuilder list = new StringBuilder();
    List<String> parts = List.of(text(16 << 10).repeat(330), text(1000));
    for (int number = 1; number <= parts.size(); number++) {
      String etag =
          send("PUT", upload + "&partNumber=" + number, parts.get(number - 1)).header("ETag");
      list.append(
          "<Part><PartNumber>%d</PartNumber><ETag>%s</ETag></Part>".formatted(number, etag));
    }
    send("POST", upload, "<CompleteMultipartUpload>" + list + "</CompleteMultipartUpload>");
    paths.add("/cdc/parts");
    send("PUT", begin("/cdc/unfinished") + "&partNumber=1", text(1000));
  }

  private void storeEncrypted() {
    server.s3().makeBucket("encrypted");
    send(
        "PUT",
        "/encrypted?encryption",
        """
      <ServerSideEncryptionConfiguration><Rule><ApplyServerSideEncryptionByDefault>
      <SSEAlgorithm>AES256</SSEAlgorithm>
      </ApplyServerSideEncryptionByDefault></Rule></ServerSideEncryptionConfiguration>""");
    put("encrypted", "checksum", text(100), "x-amz-sdk-checksum-algorithm", "SHA256");
    put("encrypted", "opted-out", text(30_000), "x-onefold-dedup", "off");
    server.s3().makeBucket(FormatFixture.CUSTOMER_KEY_BUCKET);
    put(
        FormatFixture.CUSTOMER_KEY_BUCKET,
        "text",
        text(30_000),
        FormatFixture.CUSTOMER_KEY_HEADERS.toArray(String[]::new));
  }

  /** They differ in every block, so only a patch can share their bytes. */
  private void storeNearCopies(String bucket) {
    StringBuilder text = new StringBuilder(text(60_000));
    put(bucket, "near-1", text.toString());
    for (int at = 0; at < text.length(); at += 3000) {
      text.setCharAt(at, '!');
    }
    put(bucket, "near-2", text.toString());
  }

  private void storeLocked() {
    send("PUT", "/locked", "", "x-amz-bucket-object-lock-enabled", "true");
    for (String mode : List.of("COMPLIANCE", "GOVERNANCE")) {
      putLocked(
          mode.toLowerCase(Locale.ROOT),
          "x-amz-object-lock-mode",
          mode,
          "x-amz-object-lock-retain-until-date",
          "2120-01-01T00:00:00Z");
    }
    putLocked("held", "x-amz-object-lock-legal-hold", "ON");
    send(
        "PUT",
        "/locked?object-lock",
        """
      <ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled><Rule>
      <DefaultRetention><Mode>GOVERNANCE</Mode><Years>90</Years></DefaultRetention>
      </Rule></ObjectLockConfiguration>""");
    putLocked("by-default");
  }

  private void putLocked(String key, String... headers) {
    String path = "/locked/" + key;
    paths.add(
        path + "?versionId=" + send("PUT", path, text(100), headers).header("x-amz-version-id"));
  }

  /** The lifecycle rule fits no object, so nothing expires as the fixture ages. */
  private void storeSettings() {
    server.command("policy", "tenant", "--deltas", "false", "--inline", "true").ok();
    server.admin().send("PUT", "/buckets/tenant/quota", "{\"quotaBytes\": 1000000}");
    send(
        "PUT",
        "/tenant?lifecycle",
        """
      <LifecycleConfiguration><Rule><ID>scratch</ID><Status>Enabled</Status>
      <Filter><Prefix>tmp/</Prefix></Filter><Expiration><Days>7</Days></Expiration>
      </Rule></LifecycleConfiguration>""");
  }

  private void storeVersions() {
    server.s3().makeBucket("versions");
    send("PUT", "/versions/kept", "before versioning");
    paths.add("/versions/kept?versionId=null");
    send(
        "PUT",
        "/versions?versioning",
        "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>");
    for (String path : List.of("/versions/kept", "/versions/kept", "/versions/gone")) {
      paths.add(path + "?versionId=" + send("PUT", path, text(100)).header("x-amz-version-id"));
    }
    server.s3().delete("versions", "gone");
    send("PUT", "/cdc/deleted", text(1000));
    server.s3().delete("cdc", "deleted");
  }

  private String begin(String path) {
    return path
        + "?uploadId="
        + send("POST", path + "?uploads", "")
            .text()
            .replaceAll("(?s).*<UploadId>|</UploadId>.*", "");
  }

  private void put(String bucket, String key, String content, String... headers) {
    String path = UnsignedS3Client.path(bucket, key);
    send("PUT", path, content, headers);
    paths.add(path);
  }

  private HttpResult send(String method, String path, String body, String... headers) {
    return server.s3().http().send(method, path, body, headers).ok();
  }

  private String text(int length) {
    return random.ints(length, 'a', 'e').mapToObj(Character::toString).collect(joining());
  }

  private static void pack(Path folder, Path file) throws IOException {
    assertThat(file).as("a released format's fixture is never replaced").doesNotExist();
    Files.delete(folder.resolve("data.log"));
    try (FileSystem zip = FileSystems.newFileSystem(file, Map.of("create", "true"));
        Stream<Path> entries = Files.walk(folder).skip(1)) {
      for (Path entry : entries.toList()) {
        Files.copy(entry, zip.getPath(folder.relativize(entry).toString()));
      }
    }
  }
}
