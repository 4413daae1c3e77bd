package io.onefold.loadgen.load;

import io.onefold.core.block.SplitMix;
import io.onefold.loadgen.data.Item;
import io.onefold.loadgen.data.Row;
import java.util.List;

/** The content of a benchmark's objects, by number. */
public interface Workload {
  Item object(long number);

  /** Noise that neither compresses nor repeats. */
  static Workload unique(long size, long seed) {
    return number -> {
      long first = SplitMix.mix(seed + number);
      return new Row("object " + number, size, block -> first + block);
    };
  }

  /** The same noise in every object. */
  static Workload duplicate(long size, long seed) {
    Item only = unique(size, seed).object(0);
    return number -> only;
  }

  /** The objects of a data set in turn, and from the start again when they run out. */
  static Workload of(List<Item> items) {
    return number -> items.get((int) (number % items.size()));
  }
}
