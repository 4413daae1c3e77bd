package io.onefold.cli.proof.check;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;

/** What clients asked and were told, key by key. Safe for any number of threads. */
public final class History {
  /** The value of a key that has no object. A delete writes it. */
  public static final long ABSENT = Step.ABSENT;

  private final Map<String, List<Step>> steps = new TreeMap<>();
  private long now;

  /** A moment after all earlier ones. It also serves as the number of a write. */
  public synchronized long now() {
    return ++now;
  }

  /** Records a write: as acknowledged if the request returns, and as an attempt if it throws. */
  public void write(String key, long value, Runnable request) {
    long start = now();
    Step.Kind kind = Step.Kind.ATTEMPT;
    try {
      request.run();
      kind = Step.Kind.WRITE;
    } finally {
      add(key, kind, value, start);
    }
  }

  /** Records a read, unless the request throws. */
  public void read(String key, LongSupplier request) {
    long start = now();
    add(key, Step.Kind.READ, request.getAsLong(), start);
  }

  public synchronized List<String> keys() {
    return List.copyOf(steps.keySet());
  }

  public synchronized void requireLinearizable() {
    steps.forEach(Register::requireLinearizable);
  }

  public synchronized void save(Path file) throws IOException {
    List<String> lines = new ArrayList<>(List.of("key,kind,value,start,end"));
    steps.forEach(
        (key, own) ->
            own.forEach(
                step ->
                    lines.add(
                        "%s,%s,%d,%d,%d"
                            .formatted(key, step.kind(), step.value(), step.start(), step.end()))));
    Files.write(file, lines);
  }

  @Override
  public synchronized String toString() {
    return "%d acknowledged writes, %d failed writes and %d reads of %d keys"
        .formatted(
            count(Step.Kind.WRITE), count(Step.Kind.ATTEMPT), count(Step.Kind.READ), steps.size());
  }

  private long count(Step.Kind kind) {
    return steps.values().stream()
        .flatMap(List::stream)
        .filter(step -> step.kind() == kind)
        .count();
  }

  private synchronized void add(String key, Step.Kind kind, long value, long start) {
    steps
        .computeIfAbsent(key, absent -> new ArrayList<>())
        .add(new Step(kind, value, start, now()));
  }
}
