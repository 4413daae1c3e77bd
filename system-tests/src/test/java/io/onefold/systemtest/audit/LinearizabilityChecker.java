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
 * Searches for an order of one key's steps in which each takes effect between its start and its
 * end, and each read gives the latest write. It keeps every such order of n steps, then extends
 * them to n + 1.
 */
final class LinearizabilityChecker {
  /**
   * The steps that have taken effect, the value that they leave, and the failed deletes they
   * needed.
   */
  private record Prefix(BitSet done, long value, int deletesUsed) {}

  private final List<RecordedOperation> steps = new ArrayList<>();

  /** When each failed delete began. They are all alike, so the earliest is used first. */
  private final long[] failedDeletes;

  /** A failed put that nobody saw need never have happened. One that was seen has, before that. */
  private LinearizabilityChecker(List<RecordedOperation> history) {
    Map<Long, Long> firstSeen =
        history.stream()
            .filter(step -> step.kind() == RecordedOperation.Kind.READ)
            .collect(toMap(RecordedOperation::value, RecordedOperation::end, Math::min));
    for (RecordedOperation step : history) {
      if (step.kind() != RecordedOperation.Kind.ATTEMPT) {
        steps.add(step);
      } else if (step.value() != RecordedOperation.ABSENT && firstSeen.containsKey(step.value())) {
        steps.add(
            new RecordedOperation(
                RecordedOperation.Kind.WRITE,
                step.value(),
                step.start(),
                firstSeen.get(step.value())));
      }
    }
    steps.sort(comparingLong(RecordedOperation::start));
    failedDeletes =
        history.stream()
            .filter(
                step ->
                    step.kind() == RecordedOperation.Kind.ATTEMPT
                        && step.value() == RecordedOperation.ABSENT)
            .mapToLong(RecordedOperation::start)
            .sorted()
            .toArray();
  }

  static void requireLinearizable(String key, List<RecordedOperation> history) {
    LinearizabilityChecker register = new LinearizabilityChecker(history);
    List<RecordedOperation> steps = register.steps;
    Set<Prefix> prefixes = Set.of(new Prefix(new BitSet(), RecordedOperation.ABSENT, 0));
    for (int length = 0; length < steps.size(); length++) {
      Set<Prefix> longer = new HashSet<>();
      prefixes.forEach(prefix -> register.extend(prefix, longer));
      if (longer.isEmpty()) {
        throw new AssertionError(
            "no order explains the history of "
                + key
                + ", around "
                + steps.subList(Math.max(0, length - 4), Math.min(steps.size(), length + 4)));
      }
      prefixes = longer;
    }
  }

  /** A step may come next unless another, that has not taken effect, ended before it began. */
  private void extend(Prefix prefix, Set<Prefix> longer) {
    List<Integer> candidates = new ArrayList<>();
    long firstEnd = Long.MAX_VALUE;
    for (int i = prefix.done().nextClearBit(0);
        i < steps.size() && steps.get(i).start() < firstEnd;
        i = prefix.done().nextClearBit(i + 1)) {
      candidates.add(i);
      firstEnd = Math.min(firstEnd, steps.get(i).end());
    }
    int used = prefix.deletesUsed();
    boolean mayVanish = used < failedDeletes.length && failedDeletes[used] < firstEnd;
    for (int i : candidates) {
      RecordedOperation step = steps.get(i);
      BitSet done = (BitSet) prefix.done().clone();
      done.set(i);
      if (step.kind() == RecordedOperation.Kind.WRITE || step.value() == prefix.value()) {
        longer.add(new Prefix(done, step.value(), used));
      } else if (step.value() == RecordedOperation.ABSENT && mayVanish) {
        longer.add(new Prefix(done, RecordedOperation.ABSENT, used + 1));
      }
    }
  }
}
