package io.onefold.systemtest.audit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongSupplier;

/** Records clients' operations and their results, by key. Thread-safe. */
public final class OperationHistory {
  /** The value of a key that has no object. A delete writes it. */
  public static final long ABSENT = RecordedOperation.ABSENT;

  private final Map<String, List<RecordedOperation>> operations = new TreeMap<>();
  private long now;

  /** Advances the logical clock and returns it. The value also serves as the number of a write. */
  public synchronized long now() {
    return ++now;
  }

  /** Records a write: as acknowledged if the request returns, and as an attempt if it throws. */
  public void write(String key, long value, Runnable request) {
    long start = now();
    RecordedOperation.Kind kind = RecordedOperation.Kind.ATTEMPT;
    try {
      request.run();
      kind = RecordedOperation.Kind.WRITE;
    } finally {
      add(key, kind, value, start);
    }
  }

  /** Records a read, unless the request throws. */
  public void read(String key, LongSupplier request) {
    long start = now();
    add(key, RecordedOperation.Kind.READ, request.getAsLong(), start);
  }

  public synchronized List<String> keys() {
    return List.copyOf(operations.keySet());
  }

  public synchronized void requireLinearizable() {
    operations.forEach(LinearizabilityChecker::requireLinearizable);
  }

  public synchronized void save(Path file) throws IOException {
    List<String> lines = new ArrayList<>(List.of("key,kind,value,start,end"));
    operations.forEach(
        (key, own) ->
            own.forEach(
                operation ->
                    lines.add(
                        "%s,%s,%d,%d,%d"
                            .formatted(
                                key,
                                operation.kind(),
                                operation.value(),
                                operation.start(),
                                operation.end()))));
    Files.write(file, lines);
  }

  @Override
  public synchronized String toString() {
    return "%d acknowledged writes, %d failed writes and %d reads of %d keys"
        .formatted(
            count(RecordedOperation.Kind.WRITE),
            count(RecordedOperation.Kind.ATTEMPT),
            count(RecordedOperation.Kind.READ),
            operations.size());
  }

  private long count(RecordedOperation.Kind kind) {
    return operations.values().stream()
        .flatMap(List::stream)
        .filter(operation -> operation.kind() == kind)
        .count();
  }

  private synchronized void add(String key, RecordedOperation.Kind kind, long value, long start) {
    operations
        .computeIfAbsent(key, absent -> new ArrayList<>())
        .add(new RecordedOperation(kind, value, start, now()));
  }
}
