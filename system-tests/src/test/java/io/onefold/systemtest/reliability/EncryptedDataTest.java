package io.onefold.systemtest.reliability;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.admin.JobResult;
import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.encryption.DataKeyHolder;
import io.onefold.core.encryption.EncryptionKey;
import io.onefold.disk.DurableFiles;
import io.onefold.gateway.chunking.Chunker;
import io.onefold.gateway.protocol.Digests;
import io.onefold.systemtest.audit.PackDamage;
import io.onefold.systemtest.harness.InProcessServer;
import io.onefold.systemtest.harness.UnsignedS3Client;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Takes encrypted objects through all background work, and searches the disk for their traces after
 * each step.
 */
class EncryptedDataTest {
  private static final String BUCKET = "bucket";
  private static final int SIZE = 1 << 20;
  private static final int SAMPLE_BYTES = 24;
  private static final String[] SSE_S3 = {"x-amz-server-side-encryption", "AES256"};

  private final Random random = new Random(1);
  private final byte[] masterKey = randomBytes(EncryptionKey.BYTES);
  private final byte[] customerKey = randomBytes(EncryptionKey.BYTES);
  private final String[] sseC = {
    "x-amz-server-side-encryption-customer-algorithm", "AES256",
    "x-amz-server-side-encryption-customer-key", base64(customerKey),
    "x-amz-server-side-encryption-customer-key-md5", base64(Digests.md5().digest(customerKey))
  };
  private final Map<String, byte[]> objects = new TreeMap<>();

  @TempDir Path folder;

  @Test
  void backgroundWorkKeepsTheDataReadableAndTheDiskSilent() throws IOException {
    Map<String, String> variables =
        Map.of(DataKeyHolder.VARIABLE, HexFormat.of().formatHex(masterKey));
    try (InProcessServer server =
        InProcessServer.start(
            folder,
            variables,
            "--nodes",
            "6",
            "--replicas",
            "2",
            "--grace",
            "0s",
            "--dedup-every",
            "off")) {
      server.s3().makeBucket(BUCKET);
      byte[] original = randomBytes(SIZE);
      put(server, "original", original, SSE_S3);
      put(server, "copy", original, SSE_S3);
      put(server, "shifted", Arrays.copyOfRange(original, 1000, SIZE), SSE_S3);
      byte[] edited = original.clone();
      for (int at = 0; at < SIZE; at += 4096) {
        edited[at] ^= 1;
      }
      put(server, "patched", edited, SSE_S3);
      put(server, "customer", original, sseC);
      putOnCondition(server, "copy", original);
      assertReadableAndHidden(server);

      server.admin().run();
      server.admin().reclaim();
      assertThat(server.admin().stats().storedBytes())
          .as("two replicas each of the SSE-S3 data and of the SSE-C object")
          .isBetween(4L * SIZE, 5L * SIZE);
      assertReadableAndHidden(server);

      server.admin().setPolicy(BUCKET, "compression", "none");
      assertThat(
              server
                  .admin()
                  .finish("/buckets/" + BUCKET + "/policy/apply", "")
                  .path("objectsRewritten")
                  .asInt())
          .isEqualTo(objects.size() - 1);
      server.admin().run();
      damageAndScrub(server);

      server.admin().send("PUT", "/redundancy", "{\"code\": \"3+1\"}");
      server.admin().finish("/seal", "");
      server.admin().reclaim();
      assertThat(server.admin().stats().storedBytes()).as("sealed").isLessThan(4L * SIZE);
      damageAndScrub(server);

      byte[] plain = randomBytes(SIZE);
      put(server, "plain", plain);
      assertThat(tracesOnDisk(plain))
          .as("the search finds what is not encrypted")
          .contains("bytes", "MD5 in hex", "SHA-256 in base64", "a block's SHA-256");
    }
  }

  private void put(InProcessServer server, String key, byte[] bytes, String... encryption) {
    String[] checksum = {"x-amz-checksum-sha256", base64(sha256(bytes))};
    server
        .s3()
        .put(
            BUCKET,
            key,
            bytes,
            Stream.of(encryption, checksum).flatMap(Stream::of).toArray(String[]::new));
    objects.put(key, bytes);
  }

  /** A condition holds the MD5, and goes through the catalog's log. */
  private static void putOnCondition(InProcessServer server, String key, byte[] bytes) {
    server
        .s3()
        .put(
            BUCKET,
            key,
            bytes,
            SSE_S3[0],
            SSE_S3[1],
            "If-Match",
            Digests.hex(Digests.md5().digest(bytes)));
  }

  /** Truncates one node's packs. */
  private void damageAndScrub(InProcessServer server) throws IOException {
    server.admin().reclaim();
    server.stop();
    List<Path> packs = PackDamage.packsIn(folder);
    Path largest = Collections.max(packs, Comparator.comparingLong(pack -> pack.toFile().length()));
    packs.stream()
        .filter(pack -> pack.getParent().equals(largest.getParent()))
        .forEach(pack -> PackDamage.TRUNCATED.applyTo(pack, random));
    server.restart();

    JobResult.Scrubbed scrubbed = server.admin().scrub();

    assertThat(scrubbed.lostObjects()).isEmpty();
    assertThat(scrubbed.repaired()).isPositive().isEqualTo(scrubbed.damaged());
    assertReadableAndHidden(server);
  }

  private void assertReadableAndHidden(InProcessServer server) throws IOException {
    for (Map.Entry<String, byte[]> object : objects.entrySet()) {
      String[] headers = object.getKey().equals("customer") ? sseC : new String[0];
      byte[] read =
          server
              .s3()
              .http()
              .get(UnsignedS3Client.path(BUCKET, object.getKey()), headers)
              .ok()
              .bytes();
      assertThat(Arrays.mismatch(read, object.getValue()))
          .as("first wrong byte of %s", object.getKey())
          .isEqualTo(-1);
    }
    assertThat(tracesOnDisk(objects.values().toArray(byte[][]::new))).isEmpty();
  }

  /** What the data folder reveals of these files, and of the keys. */
  private List<String> tracesOnDisk(byte[]... files) throws IOException {
    Map<String, String> traces = new HashMap<>();
    addSpellings(traces, "master key", masterKey);
    addSpellings(traces, "customer key", customerKey);
    for (byte[] file : files) {
      for (int at = 0; at + SAMPLE_BYTES < file.length; at += SIZE / 8) {
        traces.put(new String(file, at, SAMPLE_BYTES, ISO_8859_1), "bytes");
      }
      addSpellings(traces, "MD5", Digests.md5().digest(file));
      addSpellings(traces, "SHA-256", sha256(file));
      for (Block block :
          new Chunker(new ByteArrayInputStream(file), Chunking.CDC, DedupScope.CLUSTER, random)
              .next()
              .subList(0, 3)) {
        traces.put(new String(block.fingerprint().key().bytes(), ISO_8859_1), "a block's SHA-256");
      }
    }
    String disk = readAll(folder);
    return traces.entrySet().stream()
        .filter(trace -> disk.contains(trace.getKey()))
        .map(Map.Entry::getValue)
        .distinct()
        .toList();
  }

  private static String readAll(Path path) throws IOException {
    try {
      if (!Files.isDirectory(path)) {
        return Files.readString(path, ISO_8859_1);
      }
      StringBuilder all = new StringBuilder();
      for (Path child : DurableFiles.list(path)) {
        all.append(readAll(child));
      }
      return all.toString();
    } catch (NoSuchFileException compactedMeanwhile) {
      return "";
    }
  }

  private static void addSpellings(Map<String, String> traces, String name, byte[] value) {
    traces.put(new String(value, ISO_8859_1), name);
    traces.put(HexFormat.of().formatHex(value), name + " in hex");
    traces.put(base64(value), name + " in base64");
  }

  private byte[] randomBytes(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private static byte[] sha256(byte[] bytes) {
    return Fingerprint.sha256(bytes).key().bytes();
  }

  private static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }
}
