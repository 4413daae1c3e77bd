package io.onefold.oracle.session;

import io.onefold.core.catalog.CatalogChange;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;

/** The rules for the cluster's format, which only ever rises. */
public final class FormatRules {
  private FormatRules() {}

  /** The cluster's format; the first one while the catalog is empty. */
  public static int current(KeyValueView view) {
    return ClusterRecordTable.find(view).map(ClusterRecord::format).orElse(Formats.FIRST);
  }

  static void register(CatalogRuleRegistry rules) {
    rules.beforeEachChange(FormatRules::requireFormat);
    rules.onChange(ClusterChange.RaiseFormat.class, FormatRules::raise);
  }

  private static void requireFormat(KeyValueView view, CatalogChange<?> change) {
    int format = current(view);
    Formats.requireAllowed(Formats.neededUnlessNewest(format, change::formatNeeded), format);
  }

  /** Begins a new epoch too, so that every process tells the newer state from an older one. */
  private static ClusterRecord raise(Transaction tx, ClusterChange.RaiseFormat raise) {
    ClusterRecord old = ClusterRecordTable.state(tx.entries());
    if (raise.format() <= old.format()) {
      return old;
    }
    ClusterRecordTable.setFormat(tx.entries(), raise.format());
    return ClusterRecordTable.advance(tx.entries(), false, false);
  }
}
