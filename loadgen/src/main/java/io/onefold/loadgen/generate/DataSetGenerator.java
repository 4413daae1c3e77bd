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
 * computed from its number, so memory does not grow with the data. Immutable. The constructor
 * throws a {@link Refusal} if the table cannot give the requested data set.
 */
public final class DataSetGenerator implements DataSet {
  private static final long MAX_BLOCKS = 1L << 38;

  private final int blocksPerObject;
  private final long salt;
  private final CopyToOriginalMapping repeatedObjects;
  private final CopyToOriginalMapping shuffledBlocks;
  private final SeededPermutation blockOrder;
  private final SeededPermutation objectOrder;

  /**
   * @param scale multiplies each row's uniques, which are then rounded
   * @param duplication the share of objects that are to be copies of another
   */
  public DataSetGenerator(
      List<DuplicateTableRow> table,
      double scale,
      int blocksPerObject,
      double duplication,
      long seed) {
    List<DuplicateTableRow> tableRows = scaled(table, scale);
    long[] chosen =
        DuplicateObjectPlanner.choose(
            tableRows, blocksPerObject, blocksPerObject == 1 ? 0 : duplication);
    List<DuplicateTableRow> whole = new ArrayList<>();
    List<DuplicateTableRow> rest = new ArrayList<>();
    for (int i = 0; i < chosen.length; i++) {
      DuplicateTableRow tableRow = tableRows.get(i);
      whole.add(new DuplicateTableRow(chosen[i], tableRow.count()));
      rest.add(
          new DuplicateTableRow(
              tableRow.uniques() - chosen[i] * blocksPerObject, tableRow.count()));
    }
    SplittableRandom random = new SplittableRandom(seed);
    this.blocksPerObject = blocksPerObject;
    salt = random.nextLong();
    repeatedObjects = new CopyToOriginalMapping(whole);
    shuffledBlocks = new CopyToOriginalMapping(rest);
    blockOrder = new SeededPermutation(shuffledBlocks.copies(), random.nextLong());
    long shuffledObjects = (shuffledBlocks.copies() + blocksPerObject - 1) / blocksPerObject;
    objectOrder =
        new SeededPermutation(repeatedObjects.copies() + shuffledObjects, random.nextLong());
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
    if (drawn < repeatedObjects.copies()) {
      long first = shuffledBlocks.members() + repeatedObjects.memberOf(drawn) * blocksPerObject;
      return new SyntheticObject(
          name,
          (long) blocksPerObject * SyntheticObject.BLOCK_BYTES,
          index -> block(first + index));
    }
    long first = (drawn - repeatedObjects.copies()) * blocksPerObject;
    return new SyntheticObject(
        name,
        Math.min(blocksPerObject, shuffledBlocks.copies() - first) * SyntheticObject.BLOCK_BYTES,
        index -> block(shuffledBlocks.memberOf(blockOrder.at(first + index))));
  }

  private long block(long number) {
    return SplitMix.mix(salt + number);
  }

  private static String hash(long value) {
    return HexFormat.of().toHexDigits(value) + HexFormat.of().toHexDigits(SplitMix.mix(~value));
  }

  private static List<DuplicateTableRow> scaled(List<DuplicateTableRow> table, double scale) {
    List<DuplicateTableRow> tableRows =
        table.stream()
            .map(
                tableRow ->
                    new DuplicateTableRow(Math.round(tableRow.uniques() * scale), tableRow.count()))
            .filter(tableRow -> tableRow.uniques() > 0)
            .sorted(Comparator.comparingLong(DuplicateTableRow::count).reversed())
            .toList();
    if (tableRows.isEmpty()) {
      throw new Refusal(RefusalReason.INVALID, "at this scale the table has no blocks");
    } else if (tableRows.stream()
            .mapToDouble(tableRow -> (double) tableRow.uniques() * tableRow.count())
            .sum()
        > MAX_BLOCKS) {
      throw new Refusal(
          RefusalReason.INVALID, "at this scale the table is over 1 PiB; lower the scale");
    }
    return tableRows;
  }
}
