package io.onefold.loadgen.dataset;

import java.util.concurrent.atomic.AtomicLong;

/** Counts the objects and bytes processed so far. Thread-safe. */
public final class ProgressCounter {
  private final AtomicLong objects = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();

  public void add(long moreObjects, long moreBytes) {
    objects.addAndGet(moreObjects);
    bytes.addAndGet(moreBytes);
  }

  public long objects() {
    return objects.get();
  }

  public long bytes() {
    return bytes.get();
  }
}
