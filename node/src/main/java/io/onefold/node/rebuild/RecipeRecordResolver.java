package io.onefold.node.rebuild;

import io.onefold.core.block.ExtentRecipe;
import io.onefold.core.block.Fingerprint;
import io.onefold.core.block.PackedBlock;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.node.pack.BlockLocation;
import io.onefold.node.pack.RecipeRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The blocks and recipe records that a scan of the packs has found. They are kept in a scratch
 * store, since they may outgrow the heap. Not thread-safe.
 */
final class RecipeRecordResolver {
  /** A block, and its newest good copy if it has one. */
  record FoundBlock(Fingerprint fingerprint, int length, Optional<BlockLocation> location) {}

  /** A record, and its place. */
  record FoundRecord(RecipeRecord record, BlockLocation location) {}

  /** A recipe, with the block that was found for each of its parts. */
  record Resolved(ExtentRecipe recipe, List<FoundBlock> blocks) {}

  /** The blocks whose fingerprints end alike, good ones first. There is nearly always one. */
  private record Namesakes(List<FoundBlock> blocks) {}

  private static final int MAX_NAMESAKES = 16;
  private static final int MAX_COMBINATIONS = 4096;

  private final Table<Namesakes> bySuffix = new Table<>('b', Namesakes.class);
  private final Table<FoundRecord> newestFirst = new Table<>('r', FoundRecord.class);
  private final MutableView scratch;

  RecipeRecordResolver(MutableView scratch) {
    this.scratch = scratch;
  }

  /** Adds a good copy, which replaces any that was added before. */
  void addBlock(PackedBlock block, BlockLocation location) {
    FoundBlock found = new FoundBlock(block.fingerprint(), block.length(), Optional.of(location));
    long suffix = RecipeRecord.suffixOf(found.fingerprint());
    put(
        suffix,
        Stream.concat(
            Stream.of(found),
            namesakes(suffix).stream()
                .filter(other -> !other.fingerprint().equals(found.fingerprint()))));
  }

  /** Adds only a name, so that the block's extents can be restored without it. */
  void addDamagedBlock(Fingerprint fingerprint) {
    long suffix = RecipeRecord.suffixOf(fingerprint);
    List<FoundBlock> known = namesakes(suffix);
    if (known.stream().noneMatch(other -> other.fingerprint().equals(fingerprint))) {
      put(
          suffix,
          Stream.concat(
              known.stream(), Stream.of(new FoundBlock(fingerprint, 0, Optional.empty()))));
    }
  }

  void addRecord(RecipeRecord record, BlockLocation location) {
    newestFirst.put(
        scratch,
        TableKey.EMPTY.fixed(~location.pack(), Long.BYTES).fixed(~location.offset(), Long.BYTES),
        new FoundRecord(record, location));
  }

  /** The records, from the last that was written to the first. */
  Table<FoundRecord>.Rows records() {
    return newestFirst.scan(scratch, TableKey.EMPTY, TableKey.EMPTY);
  }

  /** Finds a record's blocks. Returns empty if the packs have no trace of one. */
  Optional<Resolved> resolve(RecipeRecord record) {
    List<List<FoundBlock>> choices =
        record.body().blocks().stream().map(part -> namesakes(part.suffix())).toList();
    long combinations = 1;
    for (List<FoundBlock> choice : choices) {
      combinations = Math.min(MAX_COMBINATIONS, combinations * choice.size());
    }
    for (int combination = 0; combination < combinations; combination++) {
      List<FoundBlock> blocks = new ArrayList<>();
      int digits = combination;
      for (List<FoundBlock> choice : choices) {
        blocks.add(choice.get(digits % choice.size()));
        digits /= choice.size();
      }
      Optional<ExtentRecipe> recipe =
          record.resolve(blocks.stream().map(FoundBlock::fingerprint).toList());
      if (recipe.isPresent()) {
        return Optional.of(new Resolved(recipe.get(), blocks));
      }
    }
    return Optional.empty();
  }

  private List<FoundBlock> namesakes(long suffix) {
    return bySuffix
        .get(scratch, TableKey.EMPTY.fixed(suffix, Long.BYTES))
        .map(Namesakes::blocks)
        .orElse(List.of());
  }

  private void put(long suffix, Stream<FoundBlock> blocks) {
    bySuffix.put(
        scratch,
        TableKey.EMPTY.fixed(suffix, Long.BYTES),
        new Namesakes(blocks.limit(MAX_NAMESAKES).toList()));
  }
}
