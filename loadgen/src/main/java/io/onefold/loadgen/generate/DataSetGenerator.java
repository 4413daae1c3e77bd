package io.onefold.loadgen.generate;

import io.onefold.core.block.SplitMix;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.loadgen.dataset.CsvDataSetWriter;
import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.SyntheticObject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * A data set whose blocks occur exactly as often as a table says. Some blocks make up objects that
 * are repeated whole; the copies of the rest are shuffled and cut into objects. Each object is
 * computed from its number, so memory does not grow with the data.
 */
public final class DataSetGenerator implements DataSet {
  private static final long MAX_BLOCKS = 1L << 38;

  private final int blocksPerObject;
  private final long salt;
  private final BlockCopyPool clones;
  private final BlockCopyPool loose;
  private final SeededPermutation looseOrder;
  private final SeededPermutation objectOrder;

  /**
   * @param scale multiplies each tier's uniques, which are then rounded
   * @param duplication the share of objects that are to be copies of another
   */
  public DataSetGenerator(
      List<DuplicateTableRow> table,
      double scale,
      int blocksPerObject,
      double duplication,
      long seed) {
    List<DuplicateTableRow> tiers = scaled(table, scale);
    long[] chosen =
        WholeObjectDuplicates.choose(
            tiers, blocksPerObject, blocksPerObject == 1 ? 0 : duplication);
    List<DuplicateTableRow> whole = new ArrayList<>();
    List<DuplicateTableRow> rest = new ArrayList<>();
    for (int i = 0; i < chosen.length; i++) {
      DuplicateTableRow tier = tiers.get(i);
      whole.add(new DuplicateTableRow(chosen[i], tier.count()));
      rest.add(new DuplicateTableRow(tier.uniques() - chosen[i] * blocksPerObject, tier.count()));
    }
    SplittableRandom random = new SplittableRandom(seed);
    this.blocksPerObject = blocksPerObject;
    salt = random.nextLong();
    clones = new BlockCopyPool(whole);
    loose = new BlockCopyPool(rest);
    looseOrder = new SeededPermutation(loose.copies(), random.nextLong());
    long looseObjects = (loose.copies() + blocksPerObject - 1) / blocksPerObject;
    objectOrder = new SeededPermutation(clones.copies() + looseObjects, random.nextLong());
  }

  public long objects() {
    return objectOrder.size();
  }

  @Override
  public void forEach(Consumer<? super DataSetObject> each) {
    LongStream.range(0, objects()).forEach(number -> each.accept(object(number)));
  }

  public void write(CsvDataSetWriter out) {
    for (long number = 0; number < objects(); number++) {
      SyntheticObject object = object(number);
      List<String> blocks = new ArrayList<>();
      long whole = 0;
      for (int index = 0; index < SyntheticObject.blocksIn(object.size()); index++) {
        long block = object.blocks().applyAsLong(index);
        blocks.add(hash(block));
        whole = SplitMix.mix(whole) + block;
      }
      out.write(object.name(), hash(whole), object.size(), "644", blocks);
    }
  }

  private SyntheticObject object(long number) {
    String name = "object-" + number;
    long drawn = objectOrder.at(number);
    if (drawn < clones.copies()) {
      long first = loose.members() + clones.memberOf(drawn) * blocksPerObject;
      return new SyntheticObject(
          name,
          (long) blocksPerObject * SyntheticObject.BLOCK_BYTES,
          index -> block(first + index));
    }
    long first = (drawn - clones.copies()) * blocksPerObject;
    return new SyntheticObject(
        name,
        Math.min(blocksPerObject, loose.copies() - first) * SyntheticObject.BLOCK_BYTES,
        index -> block(loose.memberOf(looseOrder.at(first + index))));
  }

  private long block(long number) {
    return SplitMix.mix(salt + number);
  }

  private static String hash(long value) {
    return HexFormat.of().toHexDigits(value) + HexFormat.of().toHexDigits(SplitMix.mix(~value));
  }

  private static List<DuplicateTableRow> scaled(List<DuplicateTableRow> table, double scale) {
    List<DuplicateTableRow> tiers =
        table.stream()
            .map(tier -> new DuplicateTableRow(Math.round(tier.uniques() * scale), tier.count()))
            .filter(tier -> tier.uniques() > 0)
            .sorted(Comparator.comparingLong(DuplicateTableRow::count).reversed())
            .toList();
    if (tiers.isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, "at this scale the table has no blocks");
    } else if (tiers.stream().mapToDouble(tier -> (double) tier.uniques() * tier.count()).sum()
        > MAX_BLOCKS) {
      throw new Refusal(
          RefusalReason.INVALID, "at this scale the table is over 1 PiB; lower the scale");
    }
    return tiers;
  }
}
