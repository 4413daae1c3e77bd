package io.onefold.oracle.session;

import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.codec.Formats;
import io.onefold.core.member.ClusterState;
import io.onefold.core.table.View;
import io.onefold.oracle.state.Rules;
import io.onefold.oracle.state.Transaction;

/** The rules for the cluster's format, which only ever rises. */
public final class FormatRules {
  private FormatRules() {}

  /** The cluster's format; the first one while the catalog is empty. */
  public static int current(View view) {
    return Epochs.find(view).map(ClusterState::format).orElse(Formats.FIRST);
  }

  static void register(Rules rules) {
    rules.beforeEachChange(FormatRules::requireFormat);
    rules.onChange(ClusterChange.RaiseFormat.class, FormatRules::raise);
  }

  private static void requireFormat(View view, Change<?> change) {
    int needed = change.formatNeeded();
    if (needed > Formats.FIRST) {
      Formats.requireAllowed(needed, current(view));
    }
  }

  /** Begins a new epoch too, so that every process tells the newer state from an older one. */
  private static ClusterState raise(Transaction tx, ClusterChange.RaiseFormat raise) {
    ClusterState old = Epochs.state(tx.entries());
    if (raise.format() <= old.format()) {
      return old;
    }
    Epochs.setFormat(tx.entries(), raise.format());
    return Epochs.advance(tx.entries(), false, false);
  }
}
