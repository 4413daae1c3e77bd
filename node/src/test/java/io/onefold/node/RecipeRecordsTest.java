package io.onefold.node;

import static org.assertj.core.api.Assertions.assertThat;

import io.onefold.core.block.Block;
import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.manifest.UniqueName;
import io.onefold.core.node.MaintenanceRequest;
import io.onefold.disk.DurableFiles;
import io.onefold.node.pack.RecipeRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When a real node writes, keeps and frees the recipe records in its packs. */
class RecipeRecordsTest {
  private static final int PACKED = PackedBlock.HEADER_BYTES + NodeFixture.BLOCK;
  private static final List<Block> FIRST = NodeFixture.extent(1, 2);
  private static final List<Block> SECOND = NodeFixture.extent(2, 3);

  private NodeFixture fixture;

  @BeforeEach
  void open(@TempDir Path folder) {
    fixture = new NodeFixture(folder);
  }

  @AfterEach
  void close() {
    fixture.close();
  }

  /** Those of the two extents that have an intact record in the packs, once for each record. */
  private List<List<Block>> recorded() throws IOException {
    List<List<Block>> found = new ArrayList<>();
    for (Path pack : DurableFiles.list(fixture.packs())) {
      byte[] bytes = Files.readAllBytes(pack);
      for (int at = 0; at < bytes.length; at++) {
        Optional<RecipeRecord> record = RecipeRecord.at(bytes, at);
        for (List<Block> extent :
            record.isPresent() ? List.of(FIRST, SECOND) : List.<List<Block>>of()) {
          ExtentRecipe recipe = NodeFixture.recipe(extent);
          if (record.get().describes(recipe.fingerprint(), recipe)) {
            found.add(extent);
          }
        }
      }
    }
    return found;
  }

  @Test
  void aRecordCarriesEveryFieldOfItsRecipeInTenBytesForEachBlock() {
    List<ExtentRecipe.Part> parts = NodeFixture.recipe(NodeFixture.extent(1, 2, 2, 3)).blocks();
    ExtentRecipe recipe = new ExtentRecipe(parts, false, List.of(7L, 8L));
    byte[] bytes = RecipeRecord.encode(recipe.fingerprint(), recipe, NodeFixture.EPOCH).array();
    RecipeRecord record = RecipeRecord.at(bytes, 0).orElseThrow();
    List<Fingerprint> blocks = parts.stream().map(ExtentRecipe.Part::fingerprint).toList();

    assertThat(record.size()).isEqualTo(29 + 4 * 10);
    assertThat(record.resolve(blocks)).contains(recipe);
    assertThat(record.resolve(Collections.nCopies(4, blocks.get(0)))).isEmpty();
    assertThat(ExtentRecipe.Part.class.getRecordComponents())
        .as("the fields of a part, which a record must all carry")
        .hasSize(2);
    for (int at = 0; at < bytes.length; at++) {
      byte[] flipped = bytes.clone();
      flipped[at] ^= 1;
      assertThat(RecipeRecord.at(flipped, 0)).isEmpty();
      assertThat(RecipeRecord.at(Arrays.copyOf(bytes, at), 0)).isEmpty();
    }
  }

  @Test
  void aRecordIsWrittenOnceKeptByCompactionAndFreedWithItsExtent() throws IOException {
    fixture.upgrade();
    UniqueName first = fixture.store(fixture.node, FIRST);
    UniqueName twin = fixture.store(fixture.node, FIRST);
    fixture.store(fixture.peer, SECOND);
    fixture.replicate(SECOND);
    assertThat(recorded()).containsExactly(FIRST, SECOND);

    fixture.release(first);
    fixture.release(twin);
    fixture.compact();

    assertThat(recorded()).containsExactly(SECOND);
    assertThat(DurableFiles.size(fixture.packs())).isEqualTo(2L * PACKED + 47);
    fixture.assertReads(SECOND);
  }

  @Test
  void compactionAndAScrubReplaceADamagedRecord() throws IOException {
    fixture.upgrade();
    fixture.store(fixture.node, FIRST);
    UniqueName second = fixture.store(fixture.node, SECOND);
    fixture.flipByte(2L * PACKED + 20);
    assertThat(recorded()).containsExactly(SECOND);
    fixture.release(second);
    fixture.compact();
    assertThat(recorded()).containsExactly(FIRST);

    fixture.flipByte(2L * PACKED + 20);
    assertThat(recorded()).isEmpty();
    fixture.node.handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, true));
    assertThat(recorded()).containsExactly(FIRST);
  }

  @Test
  void extentsOfFormatOneGetTheirRecordsOnlyAfterAnUpgrade() throws IOException {
    Path pending = fixture.folder.resolve("000/RECIPES-PENDING");
    fixture.store(fixture.node, FIRST);
    fixture.node.handle(new MaintenanceRequest.Verify(Fingerprint.FIRST, false));
    assertThat(DurableFiles.size(fixture.packs())).isEqualTo(2L * PACKED);

    fixture.upgrade();
    fixture.store(fixture.node, SECOND);
    assertThat(recorded()).containsExactly(SECOND);
    assertThat(fixture.folder.resolve("001/RECIPES-PENDING")).doesNotExist();
    fixture.restart();
    while (fixture.node.handle(new MaintenanceRequest.RecordRecipes())) {
      assertThat(pending).exists();
    }

    assertThat(pending).doesNotExist();
    assertThat(recorded()).containsExactly(SECOND, FIRST);
  }
}
