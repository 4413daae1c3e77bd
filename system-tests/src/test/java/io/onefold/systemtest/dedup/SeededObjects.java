package io.onefold.systemtest.dedup;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.Fingerprint;
import io.onefold.gateway.chunking.Chunker;
import io.onefold.systemtest.harness.TestServer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.IntStream;

/** Seeded objects, and the check that a server still has them. */
public final class SeededObjects {
  public static final int MIB = 1 << 20;

  private final Map<String, byte[]> objects = new ConcurrentSkipListMap<>();
  private final String bucket;

  public SeededObjects(TestServer server, String bucket) {
    this.bucket = bucket;
    server.s3().makeBucket(bucket);
  }

  public static byte[] noise(long seed, int length) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  /**
   * Each version is the last with a few bytes put in here and there, so hardly an extent repeats.
   */
  public static List<byte[]> versions(long seed, int count, int length) {
    Random random = new Random(seed);
    List<byte[]> versions = new ArrayList<>(List.of(noise(seed, length)));
    while (versions.size() < count) {
      byte[] last = versions.get(versions.size() - 1);
      ByteArrayOutputStream next = new ByteArrayOutputStream();
      int at = 0;
      while (at < last.length) {
        int stretch = Math.min(last.length - at, 100_000 + random.nextInt(400_000));
        next.write(last, at, stretch);
        next.writeBytes(noise(random.nextLong(), 20));
        at += stretch;
      }
      versions.add(next.toByteArray());
    }
    return versions;
  }

  /** What one big node would store of these. */
  public static long oneNodeBytes(Collection<byte[]> contents) {
    Map<Fingerprint, Integer> blocks = new HashMap<>();
    try {
      for (byte[] content : contents) {
        Chunker chunker =
            new Chunker(
                new ByteArrayInputStream(content), Chunking.CDC, DedupScope.CLUSTER, new Random());
        while (chunker.hasNext()) {
          chunker.next().forEach(block -> blocks.put(block.fingerprint(), block.length()));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return blocks.values().stream().mapToLong(length -> length).sum();
  }

  public void put(TestServer server, String key, byte[] content, String... headers) {
    server.s3().put(bucket, key, content, headers);
    objects.put(key, content);
  }

  /** Each key is the prefix and a number from 0. */
  public void putAll(TestServer server, String prefix, List<byte[]> contents) {
    IntStream.range(0, contents.size())
        .parallel()
        .forEach(i -> put(server, prefix + i, contents.get(i)));
  }

  public void delete(TestServer server, String prefix) {
    for (String key : objects.keySet().stream().filter(key -> key.startsWith(prefix)).toList()) {
      objects.remove(key);
      server.s3().delete(bucket, key);
    }
  }

  public long oneNodeBytesOfAll() {
    return oneNodeBytes(objects.values());
  }

  public void assertIntact(TestServer server) {
    assertThat(objects).isNotEmpty();
    objects.forEach(
        (key, content) ->
            assertThat(Arrays.mismatch(server.s3().get(bucket, key), content))
                .as(key)
                .isEqualTo(-1));
  }
}
