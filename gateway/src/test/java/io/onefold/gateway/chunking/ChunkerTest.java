package io.onefold.gateway.chunking;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.onefold.core.block.Block;
import io.onefold.core.block.Chunking;
import io.onefold.core.block.DedupScope;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.manifest.Extent;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ChunkerTest {
  private static final int KIB = 1024;

  private static byte[] randomBytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  private static List<List<Block>> split(InputStream in, Chunking chunking, DedupScope scope)
      throws IOException {
    Chunker chunker = new Chunker(in, chunking, scope, new Random());
    List<List<Block>> extents = new ArrayList<>();
    while (chunker.hasNext()) {
      extents.add(chunker.next());
    }
    return extents;
  }

  private static List<ExtentRecipe> recipes(byte[] data, Chunking chunking) throws IOException {
    return recipes(new ByteArrayInputStream(data), chunking);
  }

  private static List<ExtentRecipe> recipes(InputStream in, Chunking chunking) throws IOException {
    return split(in, chunking, DedupScope.CLUSTER).stream()
        .map(blocks -> ExtentRecipe.of(blocks, DedupScope.CLUSTER))
        .toList();
  }

  private static Set<ExtentRecipe.Part> blocks(List<ExtentRecipe> recipes) {
    return recipes.stream().flatMap(recipe -> recipe.blocks().stream()).collect(toSet());
  }

  /** The input is SHA-256 of the counters 0, 1, 2 and so on, as four bytes each. */
  @ParameterizedTest
  @CsvSource({
    "CDC, 272017 803417 317619 340523 1335497 76655, 8164d624335cf7fdc174e9bd02bca4babed471aa12d2cdfdfc88460e706498f6",
    "FIXED, 184320 1908736 176128 282624 446464 147456, 2a364a5f24199f76221ac366a21495f92b564a2872373b12b44ce06c18f3a238",
    "WHOLE, 1048576 1048576 1048576, fee0be65cbf020a565bd4ce19a5c0364c728ab6ffe4736e0a4a328e9ca1807e6"
  })
  void cutsAndFingerprintsAreThoseOfTheStoredFormat(Chunking chunking, String lengths, String first)
      throws IOException {
    ByteBuffer data = ByteBuffer.allocate(3 << 20);
    for (int counter = 0; data.hasRemaining(); counter++) {
      Fingerprint.sha256(ByteBuffer.allocate(4).putInt(counter).array()).write(data);
    }
    List<ExtentRecipe> recipes = recipes(data.array(), chunking);
    assertThat(recipes.stream().map(recipe -> "" + recipe.length()).collect(joining(" ")))
        .isEqualTo(lengths);
    assertThat(recipes.get(0).fingerprint()).hasToString(first);
  }

  @ParameterizedTest
  @EnumSource(Chunking.class)
  void blocksAddUpToTheStreamAtAnyLength(Chunking chunking) throws IOException {
    for (int length :
        List.of(0, 1, 4095, 4096, 4097, 8192, 65537, 1 << 20, (2 << 20) + 1, 5_000_000)) {
      byte[] data = randomBytes(length, length);
      ByteArrayOutputStream joined = new ByteArrayOutputStream();
      for (List<Block> extent :
          split(new ByteArrayInputStream(data), chunking, DedupScope.CLUSTER)) {
        assertThat(extent.stream().mapToInt(Block::length).sum()).isBetween(1, Extent.MAX_BYTES);
        extent.forEach(block -> joined.write(block.data(), block.offset(), block.length()));
      }
      assertThat(Arrays.equals(joined.toByteArray(), data)).as("%d bytes", length).isTrue();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"CDC", "FIXED"})
  void recyclingWritesOverNoExtentThatIsStillInUse(Chunking chunking) throws IOException {
    byte[] data = randomBytes(7, 24 << 20);
    Random random = new Random(8);
    Chunker chunker =
        new Chunker(new ByteArrayInputStream(data), chunking, DedupScope.CLUSTER, random);
    Deque<List<Block>> inUse = new ArrayDeque<>();
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    Set<byte[]> buffers = Collections.newSetFromMap(new IdentityHashMap<>());
    while (chunker.hasNext()) {
      inUse.add(chunker.next());
      for (int kept = chunker.hasNext() ? random.nextInt(4) : 0; inUse.size() > kept; ) {
        for (Block block : inUse.element()) {
          joined.write(block.data(), block.offset(), block.length());
          buffers.add(block.data());
        }
        chunker.recycle(inUse.remove());
      }
    }
    assertThat(Arrays.equals(joined.toByteArray(), data)).isTrue();
    assertThat(buffers.stream().mapToLong(buffer -> buffer.length).sum())
        .isLessThan(data.length * 2L / 3);
  }

  @Test
  void cutsDoNotDependOnHowTheStreamArrives() throws IOException {
    byte[] data = randomBytes(1, 3 << 20);
    Random sizes = new Random(2);
    InputStream trickle =
        new FilterInputStream(new ByteArrayInputStream(data)) {
          @Override
          public int read(byte[] into, int offset, int length) throws IOException {
            return super.read(into, offset, Math.min(length, 1 + sizes.nextInt(9000)));
          }
        };
    assertThat(recipes(trickle, Chunking.CDC)).isEqualTo(recipes(data, Chunking.CDC));
  }

  @Test
  void sizesAreThoseOfTheDesign() throws IOException {
    List<ExtentRecipe> recipes = recipes(randomBytes(3, 96 << 20), Chunking.CDC);
    List<ExtentRecipe> inner = recipes.subList(0, recipes.size() - 1);
    IntSummaryStatistics blocks =
        blocks(inner).stream().mapToInt(ExtentRecipe.Part::length).summaryStatistics();
    IntSummaryStatistics extents =
        inner.stream().mapToInt(ExtentRecipe::length).summaryStatistics();
    assertThat(blocks.getMin()).isGreaterThanOrEqualTo(4 * KIB);
    assertThat(blocks.getMax()).isLessThanOrEqualTo(64 * KIB);
    assertThat(blocks.getAverage()).isBetween(15.0 * KIB, 17.0 * KIB);
    assertThat(extents.getMin()).isGreaterThanOrEqualTo(128 * KIB);
    assertThat(extents.getAverage()).isBetween(430.0 * KIB, 590.0 * KIB);
  }

  @Test
  void anInsertionChangesOnlyTheBlocksAroundIt() throws IOException {
    byte[] data = randomBytes(4, 4 << 20);
    byte[] shifted = ByteBuffer.allocate(data.length + 3).put(new byte[3]).put(data).array();
    Set<ExtentRecipe.Part> changed = new HashSet<>(blocks(recipes(shifted, Chunking.CDC)));
    changed.removeAll(blocks(recipes(data, Chunking.CDC)));
    assertThat(changed).hasSizeBetween(1, 3);
  }

  @Test
  void otherScopesAndDataWithoutDedupShareNoFingerprint() throws IOException {
    byte[] data = randomBytes(5, 100);
    List<Fingerprint> fingerprints = new ArrayList<>();
    for (DedupScope scope : List.of(DedupScope.CLUSTER, new DedupScope(2), new DedupScope(3))) {
      for (Chunking chunking : List.of(Chunking.WHOLE, Chunking.NONE)) {
        fingerprints.add(
            split(new ByteArrayInputStream(data), chunking, scope).get(0).get(0).fingerprint());
      }
    }
    assertThat(fingerprints).doesNotHaveDuplicates().startsWith(Fingerprint.sha256(data));
  }

  @Test
  void piecesKeepAFeatureOfTheirWhole() throws IOException {
    ExtentRecipe whole = recipes(randomBytes(6, 1 << 20), Chunking.FIXED).get(0);
    ExtentRecipe piece = whole.slice(4 * KIB, 8 * KIB);
    assertThat(piece.blocks()).isEqualTo(whole.blocks().subList(1, 3));
    assertThat(piece.slice(0, 4 * KIB).features()).contains(whole.features().get(0));
    assertThatThrownBy(() -> whole.slice(1, 8 * KIB))
        .hasMessageContaining("begin and end with a block");
  }
}
