package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Block;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.SplitMix;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.disk.DurableFiles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecompressionTest {
  private final List<Block> text =
      IntStream.range(0, 20).mapToObj(RecompressionTest::words).toList();
  private NodeFixture fixture;

  @BeforeEach
  void open(@TempDir Path folder) {
    fixture = new NodeFixture(folder);
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  @Test
  void aReclaimCompressesHarderOnceButNotAtFormat1() {
    fixture.store(fixture.node, text);
    long written = packBytes();
    fixture.compact();
    assertThat(packBytes()).isEqualTo(written);

    fixture.upgrade();
    fixture.compact();
    assertThat(packBytes()).isLessThan(written * 95 / 100);
    List<Path> packs = DurableFiles.list(fixture.packs());
    fixture.restart();
    fixture.compact();
    assertThat(DurableFiles.list(fixture.packs())).isEqualTo(packs);
    fixture.assertReads(text);
  }

  @Test
  void theBackgroundWaitsUntilAPackHasSettled() {
    fixture.upgrade();
    fixture.store(fixture.node, text);
    fixture.restart();
    fixture.store(fixture.node, NodeFixture.extent(1));
    long written = packBytes();
    fixture.node.handle(new MaintenanceRequest.Compact(false, 0));
    assertThat(packBytes()).isEqualTo(written);

    fixture.nowMillis.addAndGet(Duration.ofHours(1).toMillis());
    fixture.node.handle(new MaintenanceRequest.Compact(false, 0));
    assertThat(packBytes()).isLessThan(written * 96 / 100);
    fixture.assertReads(text);
  }

  @Test
  void aPackThatWouldGainNothingStays() {
    fixture.upgrade();
    fixture.store(fixture.node, NodeFixture.extent(1, 2, 3));
    List<Path> packs = DurableFiles.list(fixture.packs());
    fixture.compact();
    assertThat(DurableFiles.list(fixture.packs())).isEqualTo(packs);
  }

  private long packBytes() {
    return DurableFiles.size(fixture.packs());
  }

  private static Block words(int seed) {
    Random random = new Random(seed);
    byte[] data =
        random
            .ints(2_000, 0, 60)
            .mapToObj(word -> Long.toString(SplitMix.mix(word / 4) >>> 30, 36) + word % 4)
            .collect(Collectors.joining(" "))
            .getBytes(StandardCharsets.US_ASCII);
    return new Block(Fingerprint.sha256(data), data, 0, data.length);
  }
}
