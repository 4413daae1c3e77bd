package io.onefold.coordinator.context;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToLongFunction;

/** Cuts work into messages of bounded size. */
public final class Batching {
  private Batching() {}

  public static <T> List<List<T>> of(List<T> items, int size) {
    return byWeight(items, size, item -> 1);
  }

  /** Consecutive batches that weigh at most {@code limit}, or hold one item. */
  public static <T> List<List<T>> byWeight(List<T> items, long limit, ToLongFunction<T> weight) {
    List<List<T>> batches = new ArrayList<>();
    long load = 0;
    for (T item : items) {
      long more = weight.applyAsLong(item);
      if (batches.isEmpty() || load + more > limit) {
        batches.add(new ArrayList<>());
        load = 0;
      }
      batches.get(batches.size() - 1).add(item);
      load += more;
    }
    return batches;
  }
}
