package io.onefold.oracle.object;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ObjectLayout;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.Transaction;
import java.util.List;

/** Counts an object version as a user of its content, which is one manifest or a list of parts. */
public final class ContentRefCounts {
  private ContentRefCounts() {}

  public static List<ManifestId> manifests(KeyValueView view, ObjectLayout layout) {
    return layout instanceof ObjectLayout.Parts parts
        ? LayoutRefCounts.manifests(view, parts)
        : List.of(onlyManifest(layout));
  }

  static void retain(Transaction tx, ObjectLayout layout) {
    if (layout instanceof ObjectLayout.Parts parts) {
      LayoutRefCounts.retain(tx, parts);
    } else {
      ManifestRules.retain(tx, onlyManifest(layout));
    }
  }

  static void release(Transaction tx, ObjectLayout layout) {
    if (layout instanceof ObjectLayout.Parts parts) {
      LayoutRefCounts.release(tx, parts);
    } else {
      ManifestRules.release(tx, onlyManifest(layout));
    }
  }

  /** Adds one user of the content to a recount. */
  static void countUser(ObjectLayout layout, CatalogRecounter.Sums sums) {
    if (layout instanceof ObjectLayout.Parts parts) {
      LayoutRefCounts.countUser(parts, sums);
    } else {
      ManifestRules.countUser(onlyManifest(layout), sums);
    }
  }

  /** Whether none of the content has been dropped. */
  static boolean isWhole(KeyValueView view, ObjectLayout layout) {
    return layout instanceof ObjectLayout.Parts parts
        ? LayoutRefCounts.isWhole(view, parts)
        : ManifestRules.isWhole(view, onlyManifest(layout));
  }

  private static ManifestId onlyManifest(ObjectLayout layout) {
    return ((ObjectLayout.Single) layout).manifest();
  }
}
