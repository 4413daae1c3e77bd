package io.onefold.oracle;

import io.onefold.core.catalog.ManifestChange;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.journal.Journal;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.namespace.Namespace;
import io.onefold.oracle.object.Layouts;
import io.onefold.oracle.object.Versions;
import io.onefold.oracle.session.Sessions;
import io.onefold.oracle.state.Rules;

/** The whole catalog, put together from its parts. */
public final class CatalogRules {
  private CatalogRules() {}

  public static Rules create() {
    Rules rules = new Rules();
    Sessions.register(rules);
    Manifests.register(rules);
    Journal.register(rules);
    Namespace.register(rules);
    Manifests.registerCounts(rules.recounter());
    Buckets.registerCounts(rules.recounter());
    Layouts.registerCounts(rules.recounter());
    Versions.registerCounts(rules.recounter());
    rules.onChange(ManifestChange.Recount.class, (tx, recount) -> rules.recounter().step(tx));
    rules.requireComplete();
    return rules;
  }
}
