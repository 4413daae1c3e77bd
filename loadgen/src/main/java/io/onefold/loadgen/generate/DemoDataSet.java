package io.onefold.loadgen.generate;

import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.SyntheticObject;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A small data set with something for each hint to find: popular files, pairs, edits, and nightly
 * dumps.
 */
public final class DemoDataSet implements DataSet {
  /**
   * A group of files. Each version of a file differs from the previous one by a number of block
   * edits.
   */
  private record FileGroup(
      String folder, int files, int blocks, int versions, int editsPerVersion) {}

  private static final List<FileGroup> GROUPS =
      List.of(
          new FileGroup("attachments", 12, 32, 40, 0),
          new FileGroup("photos", 60, 96, 3, 0),
          new FileGroup("reports", 10, 192, 10, 2));

  private static final int NIGHTS = 7;

  @Override
  public void forEach(Consumer<? super DataSetObject> each) {
    IntStream.range(0, NIGHTS).mapToObj(SyntheticTableDump::new).forEach(each);
    SplittableRandom random = new SplittableRandom(1);
    for (FileGroup group : GROUPS) {
      for (int file = 0; file < group.files(); file++) {
        long[] blocks = random.longs(group.blocks()).toArray();
        for (int version = 0; version < group.versions(); version++) {
          long[] versionBlocks = blocks.clone();
          String name = group.folder() + "/" + file + "-" + version;
          each.accept(
              new SyntheticObject(
                  name,
                  (long) versionBlocks.length * SyntheticObject.BLOCK_BYTES,
                  index -> versionBlocks[index]));
          for (int edit = 0; edit < group.editsPerVersion(); edit++) {
            blocks[random.nextInt(blocks.length)] = random.nextLong();
          }
        }
      }
    }
  }
}
