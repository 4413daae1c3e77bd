package io.onefold.oracle.session;

import io.onefold.core.catalog.ClusterChange;
import io.onefold.core.catalog.ClusterQuery;
import io.onefold.oracle.rules.CatalogRuleRegistry;

/**
 * Registers the catalog's rules for the cluster as a whole: its creation, sessions, nodes, format
 * and redundancy.
 */
public final class ClusterRules {
  private ClusterRules() {}

  public static void register(CatalogRuleRegistry rules) {
    rules.onChange(
        ClusterChange.CreateCluster.class,
        (tx, create) -> ClusterRecordTable.createCluster(tx.entries(), create));
    rules.onChange(ClusterChange.AllowDeletes.class, RestoreRules::allowDeletes);
    rules.onQuery(ClusterQuery.State.class, (view, query) -> ClusterRecordTable.find(view));
    SessionRules.register(rules);
    NodeMembershipRules.register(rules);
    FormatRules.register(rules);
    RedundancyRules.register(rules);
    EpochTimes.register(rules);
  }
}
