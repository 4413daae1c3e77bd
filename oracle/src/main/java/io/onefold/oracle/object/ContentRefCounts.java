package io.onefold.oracle.object;

import io.onefold.core.kv.KeyValueView;
import io.onefold.core.manifest.ManifestId;
import io.onefold.core.namespace.ObjectManifests;
import io.onefold.oracle.manifest.ManifestRules;
import io.onefold.oracle.rules.CatalogRecounter;
import io.onefold.oracle.rules.Transaction;
import java.util.List;

/** Counts an object version as a user of its content, which is one manifest or a list of parts. */
public final class ContentRefCounts {
  private ContentRefCounts() {}

  public static List<ManifestId> manifests(KeyValueView view, ObjectManifests layout) {
    return layout instanceof ObjectManifests.Parts parts
        ? RefCountedPartLists.manifests(view, parts)
        : List.of(onlyManifest(layout));
  }

  static void retain(Transaction tx, ObjectManifests layout) {
    if (layout instanceof ObjectManifests.Parts parts) {
      RefCountedPartLists.retain(tx, parts);
    } else {
      ManifestRules.retain(tx, onlyManifest(layout));
    }
  }

  static void release(Transaction tx, ObjectManifests layout) {
    if (layout instanceof ObjectManifests.Parts parts) {
      RefCountedPartLists.release(tx, parts);
    } else {
      ManifestRules.release(tx, onlyManifest(layout));
    }
  }

  /** Adds one user of the content to a recount. */
  static void countUser(ObjectManifests layout, CatalogRecounter.Sums sums) {
    if (layout instanceof ObjectManifests.Parts parts) {
      RefCountedPartLists.countUser(parts, sums);
    } else {
      ManifestRules.countUser(onlyManifest(layout), sums);
    }
  }

  /** Whether none of the content has been dropped. */
  static boolean isWhole(KeyValueView view, ObjectManifests layout) {
    return layout instanceof ObjectManifests.Parts parts
        ? RefCountedPartLists.isWhole(view, parts)
        : ManifestRules.isWhole(view, onlyManifest(layout));
  }

  private static ManifestId onlyManifest(ObjectManifests layout) {
    return ((ObjectManifests.Single) layout).manifest();
  }
}
