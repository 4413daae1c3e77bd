package io.onefold.loadgen.load;

import io.onefold.core.block.SplitMix;
import io.onefold.loadgen.dataset.DataSetObject;
import io.onefold.loadgen.dataset.SyntheticObject;
import java.util.List;

/** The content of a benchmark's objects, by number. Called from many threads at once. */
public interface BenchmarkObjects {
  DataSetObject object(long number);

  /** Pseudorandom content that neither compresses nor repeats. */
  static BenchmarkObjects unique(long size, long seed) {
    return number -> {
      long first = SplitMix.mix(seed + number);
      return new SyntheticObject("object " + number, size, block -> first + block);
    };
  }

  /** The same pseudorandom content in every object. */
  static BenchmarkObjects duplicate(long size, long seed) {
    DataSetObject only = unique(size, seed).object(0);
    return number -> only;
  }

  /** The objects of a data set in turn, and from the start again when they run out. */
  static BenchmarkObjects of(List<DataSetObject> objects) {
    return number -> objects.get((int) (number % objects.size()));
  }
}
