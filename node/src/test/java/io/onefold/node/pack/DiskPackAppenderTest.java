package io.onefold.node.pack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DiskPackAppenderTest {
  private static final int[] LENGTHS = {0, 1, 4095, 4096, 4097, 8192, 1 << 20, (1 << 20) + 1};

  private final Random random = new Random(1);
  private final ByteArrayOutputStream expected = new ByteArrayOutputStream();
  private DiskPackFolder folder;
  private PackFolder.Appender appender;
  private Path file;

  @BeforeEach
  void createPack(@TempDir Path packs) throws IOException {
    folder = new DiskPackFolder(packs);
    appender = folder.create(1);
    file = packs.resolve("00000001.pack");
  }

  @AfterEach
  void closePack() throws IOException {
    appender.close();
  }

  @Test
  void cachedAndUncachedAppendsOfAnyLengthReadBackInOrder() throws IOException {
    for (int step = 0; step < 100; step++) {
      int start = expected.size();
      if (random.nextInt(4) == 0) {
        ByteBuffer run = nextRun(anyLength());
        appender.append(run.array(), run.arrayOffset() + run.position(), run.remaining());
      } else {
        List<ByteBuffer> runs = new ArrayList<>();
        for (int left = random.nextInt(1, 4); left > 0; left--) {
          runs.add(nextRun(anyLength()));
        }
        appender.appendUncached(runs);
      }
      if (random.nextBoolean()) {
        appender.sync();
      }
      assertThat(folder.size(1)).isEqualTo(expected.size());
      // Reading the end brings its page into the cache, next to the following direct write.
      try (PackFolder.Source source = folder.open(1)) {
        source.read(Math.max(start, expected.size() - 100), new byte[100], 0, 100);
      }
    }
    assertWhole();
  }

  @Test
  void wholePagesDoNotEnterThePageCache() throws IOException {
    assumeTrue(Set.of("ext4", "xfs").contains(Files.getFileStore(file).type()));
    appender.appendUncached(List.of(nextRun(100)));
    appender.appendUncached(List.of(nextRun(1 << 20)));

    try (FileChannel channel = FileChannel.open(file)) {
      MappedByteBuffer middle = channel.map(FileChannel.MapMode.READ_ONLY, 1 << 19, 4096);
      assertThat(middle.isLoaded()).isFalse();
    }
    assertWhole();
  }

  @Test
  void anInterruptedThreadStillAppendsEveryByte() throws IOException {
    appender.appendUncached(List.of(nextRun(10_000)));
    Thread.currentThread().interrupt();
    try {
      appender.appendUncached(List.of(nextRun(3 << 20)));
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    appender.appendUncached(List.of(nextRun(10_000)));
    appender.sync();

    assertWhole();
  }

  @Test
  void withoutDirectMemoryEveryByteGoesThroughTheCache() throws IOException {
    appender.close();
    appender =
        new DiskPackAppender(
            file.toFile(),
            () -> {
              throw new OutOfMemoryError("Direct buffer memory");
            });
    appender.appendUncached(List.of(nextRun(10_000), nextRun(1 << 20)));

    assertWhole();
  }

  @Test
  void aPackThatIsCutShortBetweenAppendsFailsTheirSync() throws IOException {
    try (PackStore packs = new PackStore(folder, 1)) {
      packs.append(List.of(nextRun(1 << 16)), PackStore.CacheUse.UNCACHED);
      folder.truncate(2, 8192);
      ByteBuffer next = nextRun(1 << 16);

      assertThatThrownBy(
              () -> {
                packs.append(List.of(next), PackStore.CacheUse.UNCACHED);
                packs.sync();
              })
          .hasMessageContaining("cut short");
    }
  }

  private int anyLength() {
    return random.nextBoolean() ? LENGTHS[random.nextInt(LENGTHS.length)] : random.nextInt(20_000);
  }

  /** Returns the pack's next bytes, in the middle of an array. */
  private ByteBuffer nextRun(int length) {
    byte[] bytes = new byte[length + 10];
    random.nextBytes(bytes);
    expected.write(bytes, 3, length);
    return ByteBuffer.wrap(bytes, 3, length);
  }

  private void assertWhole() throws IOException {
    assertThat(Arrays.mismatch(Files.readAllBytes(file), expected.toByteArray())).isEqualTo(-1);
  }
}
