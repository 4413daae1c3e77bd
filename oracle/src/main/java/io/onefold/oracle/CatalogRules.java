package io.onefold.oracle;

import io.onefold.oracle.journal.Journal;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.namespace.Namespace;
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
    rules.requireComplete();
    return rules;
  }
}
