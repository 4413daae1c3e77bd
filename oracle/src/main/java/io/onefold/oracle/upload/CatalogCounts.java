package io.onefold.oracle.upload;

import io.onefold.core.catalog.Change;
import io.onefold.core.catalog.ManifestChange;
import io.onefold.core.table.Editable;
import io.onefold.oracle.bucket.Buckets;
import io.onefold.oracle.manifest.Manifests;
import io.onefold.oracle.object.Layouts;
import io.onefold.oracle.object.Versions;
import io.onefold.oracle.recount.Recounter;
import io.onefold.oracle.state.Rules;

/** Every count in the catalog, put together for the recount. */
public final class CatalogCounts {
  private static final Recounter RECOUNTER = new Recounter();

  static {
    Manifests.registerCounts(RECOUNTER);
    Buckets.registerCounts(RECOUNTER);
    Layouts.registerCounts(RECOUNTER);
    Versions.registerCounts(RECOUNTER);
    Uploads.registerCounts(RECOUNTER);
  }

  private CatalogCounts() {}

  static void register(Rules rules) {
    rules.onChange(ManifestChange.Recount.class, (tx, recount) -> RECOUNTER.step(tx));
  }

  /** As {@link Recounter#tracking}. Every change to a catalog that is recounted goes through it. */
  public static Editable tracking(Editable entries, Change<?> change) {
    return RECOUNTER.tracking(entries, change);
  }
}
