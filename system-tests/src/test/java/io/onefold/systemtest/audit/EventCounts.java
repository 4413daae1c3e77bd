package io.onefold.systemtest.audit;

import static java.util.stream.Collectors.joining;

import java.util.Map;
import java.util.TreeMap;

/** Counts events by name, to show that a test exercised the cases it is meant to. Thread-safe. */
public final class EventCounts {
  private final Map<String, Long> counts = new TreeMap<>();

  public synchronized void add(String what, long more) {
    counts.merge(what, more, Long::sum);
  }

  public synchronized long of(String what) {
    return counts.getOrDefault(what, 0L);
  }

  @Override
  public synchronized String toString() {
    return counts.entrySet().stream()
        .map(count -> "%9d %s".formatted(count.getValue(), count.getKey()))
        .collect(joining("\n"));
  }
}
