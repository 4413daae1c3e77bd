package io.onefold.systemtest.fuzz;

import static io.onefold.systemtest.fuzz.InputMutator.rounds;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.onefold.core.block.Block;
import io.onefold.core.block.Compression;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.block.PackedBlocks;
import io.onefold.core.block.StoredBlockCodec;
import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.codec.Codecs;
import io.onefold.core.codec.MalformedException;
import io.onefold.core.manifest.Extent;
import io.onefold.core.namespace.AccessKey;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.MultipartPart;
import io.onefold.core.namespace.ObjectVersion;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.NodeRecord;
import io.onefold.disk.FolderLabel;
import io.onefold.loadgen.dataset.CsvDataSet;
import io.onefold.loadgen.generate.DuplicateTableReader;
import io.onefold.node.index.IndexTables;
import io.onefold.node.index.NodeStateRow;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Fuzzes the parsers of stored records, blocks, labels and data set files. */
@Timeout(value = 10, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FormatFuzzTest {
  /**
   * Above the largest buffer that any parser starts with, and far below what a trusted length would
   * ask for.
   */
  private static final long MOST_ALLOCATED_BYTES = 32 << 20;

  private final InputMutator mutator = new InputMutator();
  private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private int read;
  private int refused;

  @TempDir Path folder;

  @AfterEach
  void someInputWasReadAndSomeRefused() {
    assertThat(List.of(read, refused)).doesNotContain(0);
  }

  /** Input that decodes is damaged further, which leads deep into each record. */
  @Test
  void recordsOfTheCatalogItsLogAndTheIndex() {
    List<Class<?>> types =
        new ArrayList<>(
            List.of(
                ObjectVersion.class,
                Bucket.class,
                MultipartPart.class,
                AccessKey.class,
                Extent.class,
                NodeRecord.class,
                ClusterRecord.class,
                ExtentRecipe.class,
                NodeStateRow.class,
                IndexTables.BlockRow.class,
                IndexTables.ExtentRow.class,
                IndexTables.ReferenceRow.class,
                CatalogChange.class));
    types.addAll(Codecs.members(CatalogChange.class));
    for (Class<?> type : types) {
      List<byte[]> known = new ArrayList<>(List.of(new byte[0]));
      for (int round = 0; round < rounds(400); round++) {
        byte[] bytes =
            round % 2 == 0
                ? new byte[round / 2 % 200]
                : mutator.damage(known.get(mutator.random().nextInt(known.size())));
        parse(
            bytes,
            () -> {
              Codecs.of(type).decode(bytes);
              known.add(bytes);
            });
      }
    }
  }

  /** The checksum is recomputed, so that the damage reaches the code behind the check. */
  @Test
  void blocksAreAuthenticOnlyWithTheirOwnBytes() {
    byte[] text = "a block that compresses well, ".repeat(40).getBytes(UTF_8);
    Fingerprint name = Fingerprint.sha256(text);
    try (StoredBlockCodec packer = new StoredBlockCodec()) {
      byte[] sound =
          packer
              .pack(
                  List.of(new Block(name, text, 0, text.length)),
                  Compression.ZSTD,
                  DedupScope.CLUSTER)
              .bytes();
      for (int round = 0; round < rounds(3000); round++) {
        byte[] bytes = Arrays.copyOf(mutator.damage(sound), sound.length);
        CRC32C checksum = new CRC32C();
        checksum.update(bytes, Integer.BYTES, bytes.length - Integer.BYTES);
        ByteBuffer.wrap(bytes).putInt((int) checksum.getValue());
        parse(
            bytes,
            () -> {
              for (PackedBlock block : new PackedBlocks(bytes).split()) {
                if (packer.isAuthentic(block, name)) {
                  assertThat(packer.unpack(block)).isEqualTo(ByteBuffer.wrap(text));
                }
              }
            });
      }
    }
  }

  @Test
  void labels() throws IOException {
    fuzzFile(
        "LABEL",
        "format=1\nkind=node\nid=00000000000000ff\ncluster=12ab\n",
        file -> FolderLabel.read(folder, "node"));
  }

  @Test
  void dataSets() throws IOException {
    fuzzFile(
        "objects.csv",
        "name,hash,size,permissions\n\"a,b\",0a1b,5000,644,ff01,02\nc,1c,0,600\nd,2d,4096,644,0x33\n",
        file ->
            new CsvDataSet(file).forEach(item -> assertThat(item.size()).isBetween(0L, 8L << 20)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"Uniques,Count\n\"1,000\",1\n20,2\n3,50\n", "1000;1\r\n20;2\r\n3;50\r\n"})
  void tablesOfDuplicates(String sound) throws IOException {
    fuzzFile(
        "table.csv",
        sound,
        file ->
            assertThat(DuplicateTableReader.read(file))
                .allMatch(tier -> tier.count() > 0 && tier.uniques() >= 0));
  }

  private void fuzzFile(String name, String sound, Consumer<Path> reader) throws IOException {
    for (int round = 0; round < rounds(300); round++) {
      byte[] bytes = mutator.damage(sound.getBytes(UTF_8));
      Path file = Files.write(folder.resolve(name), bytes);
      parse(bytes, () -> reader.accept(file));
    }
  }

  private void parse(byte[] input, Runnable parser) {
    long before = threads.getCurrentThreadAllocatedBytes();
    try {
      parser.run();
      read++;
    } catch (MalformedException | Refusal e) {
      assertThat(e).hasMessageMatching("(?s).{10,}");
      refused++;
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("on " + HexFormat.of().formatHex(input), e);
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before)
        .as(() -> HexFormat.of().formatHex(input))
        .isLessThan(MOST_ALLOCATED_BYTES);
  }
}
