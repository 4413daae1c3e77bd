package io.onefold.systemtest.audit;

import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.toMap;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Searches for an order of one key's operations in which each takes effect between its start and
 * its end, and each read returns the latest write. It keeps every such order of n operations, then
 * extends them to n + 1.
 */
final class LinearizabilityChecker {
  /** The operations that have taken effect, the resulting value, and the failed deletes used. */
  private record Prefix(BitSet done, long value, int deletesUsed) {}

  private final List<RecordedOperation> operations = new ArrayList<>();

  /** The start times of failed deletes. They are interchangeable, so the earliest is used first. */
  private final long[] failedDeletes;

  /**
   * Ignores a failed put that no read saw. One that was seen took effect before that read ended.
   */
  private LinearizabilityChecker(List<RecordedOperation> history) {
    Map<Long, Long> firstSeen =
        history.stream()
            .filter(operation -> operation.kind() == RecordedOperation.Kind.READ)
            .collect(toMap(RecordedOperation::value, RecordedOperation::end, Math::min));
    for (RecordedOperation operation : history) {
      if (operation.kind() != RecordedOperation.Kind.ATTEMPT) {
        operations.add(operation);
      } else if (operation.value() != RecordedOperation.ABSENT
          && firstSeen.containsKey(operation.value())) {
        operations.add(
            new RecordedOperation(
                RecordedOperation.Kind.WRITE,
                operation.value(),
                operation.start(),
                firstSeen.get(operation.value())));
      }
    }
    operations.sort(comparingLong(RecordedOperation::start));
    failedDeletes =
        history.stream()
            .filter(
                operation ->
                    operation.kind() == RecordedOperation.Kind.ATTEMPT
                        && operation.value() == RecordedOperation.ABSENT)
            .mapToLong(RecordedOperation::start)
            .sorted()
            .toArray();
  }

  static void requireLinearizable(String key, List<RecordedOperation> history) {
    LinearizabilityChecker checker = new LinearizabilityChecker(history);
    List<RecordedOperation> operations = checker.operations;
    Set<Prefix> prefixes = Set.of(new Prefix(new BitSet(), RecordedOperation.ABSENT, 0));
    for (int length = 0; length < operations.size(); length++) {
      Set<Prefix> longer = new HashSet<>();
      prefixes.forEach(prefix -> checker.extend(prefix, longer));
      if (longer.isEmpty()) {
        throw new AssertionError(
            "no order explains the history of "
                + key
                + ", around "
                + operations.subList(
                    Math.max(0, length - 4), Math.min(operations.size(), length + 4)));
      }
      prefixes = longer;
    }
  }

  /** An operation may come next unless another pending operation ended before it began. */
  private void extend(Prefix prefix, Set<Prefix> longer) {
    List<Integer> candidates = new ArrayList<>();
    long firstEnd = Long.MAX_VALUE;
    for (int i = prefix.done().nextClearBit(0);
        i < operations.size() && operations.get(i).start() < firstEnd;
        i = prefix.done().nextClearBit(i + 1)) {
      candidates.add(i);
      firstEnd = Math.min(firstEnd, operations.get(i).end());
    }
    int used = prefix.deletesUsed();
    boolean mayBeDeleted = used < failedDeletes.length && failedDeletes[used] < firstEnd;
    for (int i : candidates) {
      RecordedOperation operation = operations.get(i);
      BitSet done = (BitSet) prefix.done().clone();
      done.set(i);
      if (operation.kind() == RecordedOperation.Kind.WRITE || operation.value() == prefix.value()) {
        longer.add(new Prefix(done, operation.value(), used));
      } else if (operation.value() == RecordedOperation.ABSENT && mayBeDeleted) {
        longer.add(new Prefix(done, RecordedOperation.ABSENT, used + 1));
      }
    }
  }
}
