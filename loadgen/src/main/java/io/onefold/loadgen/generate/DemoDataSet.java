package io.onefold.loadgen.generate;

import io.onefold.loadgen.dataset.DataSet;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.SyntheticObject;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** A small data set with something for each hint to find: popular files, pairs, and edits. */
public final class DemoDataSet implements DataSet {
  /** Files with so many versions, each of which has a few blocks that differ from the last. */
  private record Kind(String folder, int files, int blocks, int versions, int editsPerVersion) {}

  private static final List<Kind> KINDS =
      List.of(
          new Kind("attachments", 12, 32, 40, 0),
          new Kind("photos", 60, 96, 3, 0),
          new Kind("reports", 10, 192, 10, 2));

  @Override
  public void forEach(Consumer<? super DataSetObject> each) {
    SplittableRandom random = new SplittableRandom(1);
    for (Kind kind : KINDS) {
      for (int file = 0; file < kind.files(); file++) {
        long[] blocks = random.longs(kind.blocks()).toArray();
        for (int version = 0; version < kind.versions(); version++) {
          long[] own = blocks.clone();
          String name = kind.folder() + "/" + file + "-" + version;
          each.accept(
              new SyntheticObject(
                  name, (long) own.length * SyntheticObject.BLOCK_BYTES, index -> own[index]));
          for (int edit = 0; edit < kind.editsPerVersion(); edit++) {
            blocks[random.nextInt(blocks.length)] = random.nextLong();
          }
        }
      }
    }
  }
}
