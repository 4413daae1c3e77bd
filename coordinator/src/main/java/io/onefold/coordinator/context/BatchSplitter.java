package io.onefold.coordinator.context;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/** Splits a list into batches of bounded size. */
public final class BatchSplitter {
  private BatchSplitter() {}

  public static <T> List<List<T>> of(List<T> items, int size) {
    return byWeight(items, size, item -> 1);
  }

  /**
   * Returns consecutive batches that weigh at most {@code limit}. A heavier item gets a batch of
   * its own.
   */
  public static <T> List<List<T>> byWeight(List<T> items, long limit, ToLongFunction<T> weight) {
    List<List<T>> batches = new ArrayList<>();
    long batchWeight = 0;
    for (T item : items) {
      long itemWeight = weight.applyAsLong(item);
      if (batches.isEmpty() || batchWeight + itemWeight > limit) {
        batches.add(new ArrayList<>());
        batchWeight = 0;
      }
      batches.get(batches.size() - 1).add(item);
      batchWeight += itemWeight;
    }
    return batches;
  }
}
