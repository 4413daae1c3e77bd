package io.onefold.oracle.lifecycle;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.groupingBy;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.MutableView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.lifecycle.ExpiryCalculator;
import io.onefold.core.lifecycle.LifecycleRule;
import io.onefold.core.namespace.Bucket;
import io.onefold.core.namespace.ObjectName;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Stores each bucket's lifecycle rules by their prefix, so that a request reads only the rules that
 * can apply to its key.
 */
public final class LifecycleTable {
  /**
   * What is known of a bucket's enabled rules without reading them.
   *
   * @param prefixLengths the distinct lengths of their prefixes, in UTF-16 units, ascending
   * @param workPerKey the most work that they add to a change of one key, in ordinary deletes
   */
  record Summary(List<Integer> prefixLengths, int workPerKey) {}

  /** A rule, and its place in the bucket's list. */
  record PlacedRule(int position, LifecycleRule rule) {}

  /** The rules that have one prefix. */
  record RuleGroup(List<PlacedRule> rules) {}

  /** By bucket, if it has an enabled rule. */
  private static final Table<Summary> SUMMARIES = new Table<>('g', Summary.class);

  /** By bucket, then prefix. */
  private static final Table<RuleGroup> GROUPS = new Table<>('h', RuleGroup.class);

  /** Reading about this many rules or keys costs as much as a delete. */
  private static final int READS_IN_A_DELETE = 20;

  private LifecycleTable() {}

  /** Reads nothing if the bucket has no rules. */
  public static ExpiryCalculator of(KeyValueView view, Bucket bucket, String key) {
    Optional<Summary> summary = summary(view, bucket);
    if (summary.isEmpty()) {
      return ExpiryCalculator.NONE;
    }
    return new ExpiryCalculator(
        summary.get().prefixLengths().stream()
            .takeWhile(length -> length <= key.length())
            .flatMap(
                length -> GROUPS.get(view, row(bucket.name(), key.substring(0, length))).stream())
            .flatMap(group -> group.rules().stream())
            .map(PlacedRule::rule)
            // A cut through a surrogate pair is encoded as '?', and may find another prefix.
            .filter(rule -> rule.enabled() && key.startsWith(rule.filter().keyPrefix()))
            .toList());
  }

  /** What the bucket's rules add to the work on each key, for steps that bound their work. */
  public static int workPerKey(KeyValueView view, Bucket bucket) {
    return summary(view, bucket).map(Summary::workPerKey).orElse(0);
  }

  public static boolean hasEnabledRules(KeyValueView view, Bucket bucket) {
    return summary(view, bucket).isPresent();
  }

  public static List<LifecycleRule> all(KeyValueView view, String bucket) {
    return groups(view, bucket).stream()
        .flatMap(row -> row.value().rules().stream())
        .sorted(comparingInt(PlacedRule::position))
        .map(PlacedRule::rule)
        .toList();
  }

  public static void replace(MutableView entries, String bucket, List<LifecycleRule> rules) {
    groups(entries, bucket).forEach(row -> GROUPS.delete(entries, row.key()));
    IntStream.range(0, rules.size())
        .mapToObj(position -> new PlacedRule(position, rules.get(position)))
        .collect(groupingBy(placed -> placed.rule().filter().keyPrefix()))
        .forEach((prefix, group) -> GROUPS.put(entries, row(bucket, prefix), new RuleGroup(group)));
    List<LifecycleRule> enabled = rules.stream().filter(LifecycleRule::enabled).toList();
    if (enabled.isEmpty()) {
      SUMMARIES.delete(entries, ObjectName.rowsOf(bucket));
    } else {
      SUMMARIES.put(entries, ObjectName.rowsOf(bucket), summarize(enabled));
    }
  }

  private static Summary summarize(List<LifecycleRule> enabled) {
    ExpiryCalculator worst = new ExpiryCalculator(enabled);
    int reads = enabled.size() + Math.max(1, worst.keptCounts().size()) * worst.mostKept();
    return new Summary(
        enabled.stream()
            .map(rule -> rule.filter().keyPrefix().length())
            .distinct()
            .sorted()
            .toList(),
        reads / READS_IN_A_DELETE);
  }

  private static Optional<Summary> summary(KeyValueView view, Bucket bucket) {
    return bucket.hasLifecycle()
        ? SUMMARIES.get(view, ObjectName.rowsOf(bucket.name()))
        : Optional.empty();
  }

  private static List<Table.Row<RuleGroup>> groups(KeyValueView view, String bucket) {
    TableKey rows = ObjectName.rowsOf(bucket);
    return GROUPS.page(view, rows, rows, Integer.MAX_VALUE);
  }

  private static TableKey row(String bucket, String prefix) {
    return ObjectName.rowsOf(bucket).text(prefix);
  }
}
