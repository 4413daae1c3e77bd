package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.core.kv.KeyValueView;
import io.onefold.core.kv.Table;
import io.onefold.core.kv.TableKey;
import io.onefold.core.rpc.Done;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import io.onefold.core.topology.ClusterRecord;
import io.onefold.core.topology.ErasureCode;
import io.onefold.core.topology.Redundancy;
import io.onefold.core.topology.StripeSets;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.rules.Transaction;
import java.util.Optional;

/** Rules for the cluster's redundancy and its stripe sets. */
final class RedundancyRules {
  static final Table<StripeSets> STRIPE_SETS = new Table<>('(', StripeSets.class);
  static final Table<Long> REPAIR_RATE = new Table<>(')', Long.class);

  private RedundancyRules() {}

  static void register(CatalogRuleRegistry rules) {
    rules.onChange(ClusterChange.SetRedundancy.class, RedundancyRules::setRedundancy);
    rules.onChange(ClusterChange.SetStripeSets.class, RedundancyRules::setStripeSets);
    rules.onChange(
        ClusterChange.SetRepairRate.class,
        (tx, rate) -> {
          REPAIR_RATE.put(tx.entries(), TableKey.EMPTY, rate.entriesPerHour());
          return Done.DONE;
        });
    rules.onQuery(ClusterQuery.CurrentStripeSets.class, (view, query) -> stripeSets(view));
    rules.onQuery(
        ClusterQuery.RepairRate.class,
        (view, query) -> REPAIR_RATE.get(view, TableKey.EMPTY).orElse(0L));
  }

  private static ClusterRecord setRedundancy(Transaction tx, ClusterChange.SetRedundancy change) {
    Redundancy to = change.to();
    if (to.replicas() < 1
        || to.replicas() > Redundancy.MAX_REPLICAS
        || to.minZones() < 1
        || !to.code().map(ErasureCode::isSupported).orElse(true)) {
      throw new Refusal(RefusalReason.INVALID, "the redundancy is out of range");
    }
    ClusterRecord state = ClusterRecordTable.advance(tx.entries(), false, false);
    if (!state.redundancy().equals(change.from())) {
      throw new Refusal(RefusalReason.CONFLICT, "the redundancy has changed meanwhile; try again");
    }
    boolean writesChange = to.replicas() != state.replicas() || to.minZones() != state.minZones();
    return ClusterRecordTable.setRedundancy(
        tx.entries(), to, writesChange ? Optional.of(state.epoch()) : state.redundancyChanged());
  }

  private static StripeSets setStripeSets(Transaction tx, ClusterChange.SetStripeSets change) {
    if (stripeSets(tx.entries()).equals(change.from())) {
      STRIPE_SETS.put(tx.entries(), TableKey.EMPTY, change.to());
    }
    return stripeSets(tx.entries());
  }

  private static StripeSets stripeSets(KeyValueView view) {
    return STRIPE_SETS.get(view, TableKey.EMPTY).orElse(StripeSets.NONE);
  }
}
