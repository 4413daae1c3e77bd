package io.onefold.oracle;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.oracle.encryption.EncryptionRules;
import io.onefold.oracle.job.JobRules;
import io.onefold.oracle.journal.DaemonJournalRules;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.namespace.NamespaceRules;
import io.onefold.oracle.rules.CatalogRuleRegistry;
import io.onefold.oracle.session.ClusterRules;

/** Builds the {@link CatalogRuleRegistry} that handles every change and query of the catalog. */
public final class CatalogRuleRegistryFactory {
  private CatalogRuleRegistryFactory() {}

  public static CatalogRuleRegistry create() {
    CatalogRuleRegistry rules = new CatalogRuleRegistry();
    ClusterRules.register(rules);
    ManifestRules.register(rules);
    DaemonJournalRules.register(rules);
    EncryptionRules.register(rules);
    JobRules.register(rules);
    NamespaceRules.register(rules);
    rules.onChange(
        ManifestChange.Recount.class, (tx, recount) -> rules.recounter().apply(tx, recount.step()));
    rules.requireComplete();
    return rules;
  }
}
